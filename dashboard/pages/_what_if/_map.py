"""A page's map with its links coloured by something other than their blocking."""

import dataclasses
from collections.abc import Callable, Sequence

import numpy as np

from dashboard.pages._frame.app import Card
from dashboard.pages._frame.sight import Sight
from dashboard.plots._diagram import Diagram
from dashboard.plots._style import Scale

_LABELLED_LINKS = 8


def recoloured(
    sight: Sight,
    card: Card,
    changes: Sequence[float],
    scale: Scale,
    tips: Sequence[str],
    least: float,
    label: Callable[[int, float], str],
) -> Card:
    """Colour each link by its change, and label the largest changes of at least `least`.

    A link whose change is NaN keeps its look. `tips` are added below the links' own.
    """
    diagram, count = card.plot, len(changes)
    if not isinstance(diagram, Diagram) or np.size(diagram.ends) != 2 * count:
        return card
    sizes = np.nan_to_num(np.abs(changes))
    largest = [j for j in np.argsort(-sizes)[:_LABELLED_LINKS].tolist() if sizes[j] >= least]
    failed = {j: text for j, text in diagram.link_labels.items() if j in sight.scenario._failed}
    kept, own_tips = np.isnan(changes), np.broadcast_to(diagram.link_tips, count)
    diagram = dataclasses.replace(
        diagram,
        link_colours=np.where(kept, diagram.link_colours, scale.colours(changes)).tolist(),
        link_tips=[own_tips[j] + ("" if kept[j] else f"\n{tips[j]}") for j in range(count)],
        link_labels=failed | {j: label(j, changes[j]) for j in largest},
        scale=scale,
    )
    return dataclasses.replace(card, plot=diagram)
