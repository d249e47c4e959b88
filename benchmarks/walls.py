"""`wallcameras` on 200-vertex floors and on the façades of a city block, with default settings."""

from __future__ import annotations

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from shapely import affinity

import camplace_qgis as camplace

from . import sites
from .gallery import read_polygon

_VERTICES = 200


def _orthogonal() -> shapely.Polygon:
    """Return a hall with 50 bays, each 3 to 9 m wide."""
    rng, bays = np.random.default_rng(0), _VERTICES // 4
    x = np.repeat(np.append(0, np.cumsum(rng.uniform(3, 9, bays))), 2)[1:-1]
    south, north = (np.repeat(rng.uniform(2, 12, bays), 2) for _ in range(2))
    return shapely.Polygon([*zip(x, -south), *zip(x[::-1], north[::-1])])


def _general() -> shapely.Polygon:
    """Return a hall of the same kind with slanted walls."""
    rng, count = np.random.default_rng(0), _VERTICES // 2
    x = np.cumsum(rng.uniform(3, 9, count))
    south, north = rng.uniform(2, 12, (2, count))
    return shapely.Polygon([*zip(x, -south), *zip(x[::-1], north[::-1])])


def _cases(data: Path | None) -> Iterator[tuple[str, dict[str, Any]]]:
    def floor(room: shapely.Polygon, **options: Any) -> dict[str, Any]:
        return {"area": gpd.GeoDataFrame(geometry=[room]), "indoor": True, "range": 6, **options}

    for method in ("chain", "best"):
        yield "square, 21.5 m", floor(shapely.box(0, 0, 21.5, 21.5), method=method)
    for method in ("chain", "best"):
        yield "orthogonal floor, 200 vertices", floor(_orthogonal(), method=method)
    yield "slanted floor, 200 vertices", floor(_general())
    if data is not None:
        maze = read_polygon(data / "polygons" / "random-200-1.pol")
        scale = 6 * _VERTICES / maze.length
        yield "random-200-1, walls of 6 m on average", floor(affinity.scale(maze, scale, scale))
    blocks = sites.layers(data, "blocks")
    for reach in (6, 30):
        facades = {"area": blocks["area"], "buildings": blocks["buildings"], "range": reach}
        yield "blocks, façades" + ", generated" * (data is None), facades


def run(data: Path | None) -> Iterator[tuple[object, ...]]:
    """Yield the table's header, then a row for each case. The time includes every output layer."""
    yield "Site", "Range (m)", "Method", "Wall (m)", "Seen (%)", "Cameras", "Bound", "Seconds"
    for name, options in _cases(data):
        began = time.perf_counter()
        result = camplace.wallcameras(**options, min_range=1, progress=sites.QUIET)
        layers = {key: result[key] for key in ("CAMERAS", "VIEWS", "WALLS")}
        yield (
            name,
            options["range"],
            options.get("method", "best"),
            f"{layers['WALLS']['length'].sum():,.0f}",
            f"{result.covered:.1f}",
            result.camera_count,
            round(result.lower_bound),
            f"{time.perf_counter() - began:.1f}",
        )
