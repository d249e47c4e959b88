"""The formulas of a lens, and of a camera that looks down from a height.

A camera's *detail* is its pixel density at one metre. Density falls with the slant distance, so
a camera reaches detail / density metres.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Array


@dataclass(frozen=True)
class Model:
    """A kind of camera. One without pixels has infinite detail and no vertical limit."""

    name: str | None
    fov: float
    range: float = math.inf
    min_range: float = 0.0
    cost: float = 1.0
    width_px: float | None = None
    height_px: float | None = None
    fisheye: bool = False

    @property
    def detail(self) -> float:
        """Pixels per metre at a distance of one metre."""
        if self.width_px is None:
            return math.inf
        angle = math.radians(self.fov)
        return self.width_px / (angle if self.fisheye else 2 * math.tan(angle / 2))

    @property
    def vertical_fov(self) -> float:
        """Degrees from the bottom of the picture to its top; NaN if that sets no limit."""
        if self.width_px is None or self.height_px is None or self.fov >= 360:
            return math.nan
        shape = self.height_px / self.width_px
        if self.fisheye:
            return min(self.fov * shape, 180.0)
        return 2 * math.degrees(math.atan(shape * math.tan(math.radians(self.fov) / 2)))


def field_of_view(focal_mm: float, sensor_mm: float, fisheye: bool) -> float:
    """Return the horizontal field of view, in degrees, of a rectilinear or equidistant lens."""
    ratio = sensor_mm / focal_mm
    return math.degrees(ratio if fisheye else 2 * math.atan(ratio / 2))


def reach(detail: Array | float, density: Array | float, drop: Array | float) -> Array:
    """Return how far over the ground a camera gives a density, from `drop` above its targets."""
    return np.sqrt(np.maximum(np.square(np.divide(detail, density)) - np.square(drop), 0))


def best_tilt(fov: Array | float, vertical_fov: Array | float, drop: Array, far: Array) -> Array:
    """Return the tilt below the horizon that takes in `far` with the least dead zone.

    A camera that sees all round looks straight down.
    """
    half = np.nan_to_num(vertical_fov) / 2
    slope = np.degrees(np.arctan2(np.abs(drop), far))
    tilt = np.sign(drop) * np.minimum(slope + half, np.maximum(90 - half, slope))
    return np.where(np.greater_equal(fov, 360), 90, tilt)


def footprint(vertical_fov: Array | float, drop: Array, tilt: Array) -> tuple[Array, Array]:
    """Return the nearest and the farthest distance at which a tilted camera sees targets."""
    toward = np.where(drop < 0, -tilt, tilt)
    steep, flat = toward + vertical_fov / 2, toward - vertical_fov / 2
    with np.errstate(divide="ignore", invalid="ignore"):
        near, far = (np.abs(drop) / np.tan(np.radians(edge)) for edge in (steep, flat))
    near = np.where(steep >= 90, 0, np.where(steep > 0, near, np.inf))
    far = np.where(flat > 1e-9, far, np.inf)
    free = np.isnan(steep)
    return np.where(free, 0, near), np.where(free, np.inf, far)
