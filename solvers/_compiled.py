"""The one way in which inner loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

_Kernel = TypeVar("_Kernel", bound=Callable[..., Any])


def compiled(function: _Kernel) -> _Kernel:
    """Compile on first use, and release the GIL so that one tab cannot stall another."""
    return _compile(function)


def hot(function: _Kernel) -> _Kernel:
    """As `compiled`, for a kernel that makes no array and returns none.

    It is inlined and skips counting references to its arrays, which would slow a simulator badly.
    """
    return _compile(function, _nrt=False, forceinline=True)


def _compile(function: _Kernel, **extra: bool) -> _Kernel:
    options = {"nogil": True, "error_model": "numpy", **extra}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # neither the install folder nor the user's cache is writable
        return numba.njit(**options)(function)
