"""The art gallery search on the AGPLIB polygons, beside their published optima."""

from __future__ import annotations

import csv
import time
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from shapely import Geometry

import camplace_qgis as camplace

#: TIME_LIMIT for each search.
SECONDS = 40


def read_polygon(path: Path) -> Geometry:
    """Read a shell, a count of holes and the holes. Each ring starts with its size."""
    numbers = [float(Fraction(word)) for word in path.read_text().split()]
    rings, at = [], 0
    while at < len(numbers):
        end = at + 1 + 2 * int(numbers[at])
        rings.append(np.reshape(numbers[at + 1 : end], (-1, 2)))
        at = end + (len(rings) == 1)
    return shapely.Polygon(rings[0], rings[1:])


def generated(vertices: int) -> Geometry:
    """Return a random simple polygon of about so many vertices: a tight hull of random points."""
    xy = np.random.default_rng(vertices).uniform(0, 5 * np.sqrt(vertices), (vertices, 2))
    return shapely.concave_hull(shapely.multipoints(xy))


def _instances(data: Path | None) -> Iterator[tuple[str, Geometry, dict[str, str]]]:
    if data is None:
        yield from ((f"hull-{n}", generated(n), {}) for n in (60, 200, 600, 2500))
        return
    with (data / "polygons" / "optima.csv").open() as table:
        for row in sorted(csv.DictReader(table), key=lambda row: int(row["vertices"])):
            yield Path(row["file"]).stem, read_polygon(data / "polygons" / row["file"]), row


def _search(polygon: Geometry, guards: str, published: str | None) -> list[str]:
    area, began = gpd.GeoDataFrame(geometry=[polygon]), time.perf_counter()
    plan = camplace.artgallery(
        area=area, guards=guards, time_limit=SECONDS, progress=camplace.Progress()
    )
    found = f"{plan.camera_count}" + f" (≥ {plan.lower_bound:.0f})" * (plan.status != "optimal")
    found += f", sees {plan.covered:.6f} %" * (plan.covered < 99.9999)
    differs = bool(published) and not plan.lower_bound <= int(published or 0) <= plan.camera_count
    return [found, (published or "") + " (differs)" * differs, f"{time.perf_counter() - began:.1f}"]


def run(data: Path | None) -> Iterator[list[object]]:
    """Yield the guards found, those published and the seconds taken, on vertices and anywhere."""
    yield ["Polygon", "Vertices", "Holes", "Vertex guards", "Table", "s", "Anywhere", "Table", "s"]
    for name, polygon, row in _instances(data):
        holes = len(polygon.interiors)
        yield [
            name,
            shapely.get_num_coordinates(polygon) - 1 - holes,
            holes,
            *_search(polygon, "vertices", row.get("vertex_guards")),
            *_search(polygon, "anywhere", row.get("point_guards")),
        ]
