"""What front ends hand to the engine and get back: named layers and rasters."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd
    from pyproj import CRS

    from .arrays import Array

#: A job's checked parameters, by id. An optional one that was left out is None.
Settings = Mapping[str, Any]


@dataclass(frozen=True)
class Layer:
    """A table or GeoDataFrame, indexed by feature id, and what to call it in a message."""

    label: str
    frame: pd.DataFrame


@dataclass(frozen=True)
class Raster:
    """A georeferenced array.

    Attributes
    ----------
    bands
        Values, with the shape (bands, rows, columns).
    transform
        GDAL's geotransform: (west, pixel width, 0, north, 0, -pixel height).
    crs
        A `pyproj.CRS`, or None for a drawing.
    nodata
        The value of pixels that have none.
    names
        A description of each band.
    """

    bands: Array
    transform: tuple[float, ...]
    crs: CRS | None = None
    nodata: float | None = None
    names: tuple[str, ...] = ()


@dataclass(frozen=True)
class RasterSource:
    """An input raster, of which only the part that is needed gets read."""

    label: str
    crs: CRS | None
    #: GDAL's geotransform, or None for a plain image.
    transform: tuple[float, ...] | None
    rows: int
    columns: int
    #: Takes slices of rows and columns. Returns each band as floats, with NaN for no data, and
    #: red, green and blue for a palette.
    read: Callable[[slice, slice], Array]
