"""The largest problems that CamPlace accepts, so that it refuses before memory runs out."""

from __future__ import annotations

import math

from .errors import CamPlaceError

CELLS = 25_000_000
VERTICES = 2_000_000
MOUNTS = 500_000
CANDIDATES = 8_000_000
#: Pairs of a candidate camera and a cell in its range, counted before any wall hides one.
PAIRS = 4_000_000_000
RASTER_VALUES = 1_000_000_000


def round_up(value: float) -> float:
    """Round up to two significant digits, for a setting that a message suggests."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return float(f"{math.ceil(value / unit) * unit:.2g}")


def nice(value: float) -> float:
    """Round down to 1, 2, 2.5 or 5 times a power of ten, for an automatic setting."""
    unit = 10.0 ** math.floor(math.log10(value))
    return float(f"{max(k for k in (1, 2, 2.5, 5) if k * unit <= value * (1 + 1e-9)) * unit:.2g}")


def refuse(count: float, limit: int, what: str, remedy: str) -> CamPlaceError:
    """Return the error for `count` of `what`, which is past its `limit`."""
    return CamPlaceError(f"This run needs {count:,.0f} {what}; the limit is {limit:,}. {remedy}")
