"""Optical burst switching: M on/off sources share the K channels of one output link.

After Zukerman, Wong, Rosberg, Lee and Vu (2004). Every method takes ρ, the mean burst over the
mean gap between two bursts of a source, then K and M. Where the switch cannot convert between
wavelengths, pass `wavelengths`: the link is then that many separate, equal systems.

>>> for method in erlang, engset, jet, segmentation:
...     print(f"{method.__name__:12} {method(10_000, channels=120, sources=121).blocking:.6f}")
erlang       0.074222
engset       0.988072
jet          0.008264
segmentation 0.008166
"""

from solvers.burst._efficiency import efficiency
from solvers.burst._formulas import engset, erlang, segmentation
from solvers.burst._jet import States, jet, jet_states
from solvers.burst._simulate import simulate
from solvers.burst._switch import Loss
from solvers.burst._timeline import Timeline, timeline

__all__ = [
    "Loss",
    "States",
    "Timeline",
    "efficiency",
    "engset",
    "erlang",
    "jet",
    "jet_states",
    "segmentation",
    "simulate",
    "timeline",
]
