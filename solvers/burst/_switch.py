"""What every method starts from, and what it returns."""

from dataclasses import dataclass
from typing import NamedTuple

from solvers._arrays import amount, count
from solvers._errors import SolverError

MAX_SOURCES = 1_000_000
MAX_RHO = 1e100


@dataclass(frozen=True)
class Loss:
    """What a link loses and what it carries."""

    blocking: float
    """The share of the offered work that is lost."""
    utilisation: float
    """The traffic that a channel carries, from 0 to 1."""


class Switch(NamedTuple):
    """Sources that compete for the same channels: a whole link, or one of its wavelengths."""

    rho: float
    channels: int
    sources: int

    @classmethod
    def checked(cls, rho: float, channels: int, sources: int, wavelengths: int) -> "Switch":
        """One of the `wavelengths` equal systems that make up a link."""
        rho = amount(rho, "rho")
        if rho > MAX_RHO:
            raise SolverError(f"rho is {rho:g}. Use at most {MAX_RHO:g}.")
        channels = count(channels, "channels", most=MAX_SOURCES)
        sources = count(sources, "sources", least=1, most=MAX_SOURCES)
        wavelengths = count(wavelengths, "wavelengths", least=1, most=MAX_SOURCES)
        if channels % wavelengths or sources % wavelengths:
            raise SolverError(
                f"wavelengths is {wavelengths:,}, which does not share out {channels:,} channels "
                f"and {sources:,} sources evenly. Make both a multiple of it."
            )
        return cls(rho, channels // wavelengths, sources // wavelengths)

    @property
    def intended(self) -> float:
        """The mean number of bursts under way, carried or not: M ρ / (1 + ρ)."""
        return self.sources * self.rho / (1 + self.rho)

    def loss(self, blocking: float, carried: float) -> Loss:
        """The result, when the channels carry `carried` Erlangs between them."""
        if self.channels == 0:
            return Loss(1.0, 0.0)
        return Loss(float(blocking), min(float(carried) / self.channels, 1.0))
