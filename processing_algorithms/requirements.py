"""The packages that the engine needs, and how to get those that are missing."""

from __future__ import annotations

import importlib
import importlib.util
import sys

from camplace_qgis.errors import CamPlaceError

_NEEDED = ("numpy", "scipy", "shapely", "pyproj", "pandas", "geopandas")


def _how(names: list[str]) -> str:
    packages = " ".join(f"python3-{name}" for name in names)
    if sys.platform == "win32":
        return f"Run the OSGeo4W Setup that came with QGIS, and select: {packages}."
    if sys.platform == "darwin":
        return "Install a current QGIS from qgis.org, which includes them."
    return (
        f"Install your distribution's packages ({packages}). Where its shapely is older than 2, "
        "build one against the system's GEOS: pip install --no-binary shapely 'shapely>=2'. "
        "Ready-made wheels of shapely and pyproj crash inside QGIS."
    )


def check_requirements() -> None:
    """Raise an error that says what to install, if anything is missing."""
    missing = [name for name in _NEEDED if importlib.util.find_spec(name) is None]
    # Some builds report no version, so this looks for a function that came with shapely 2.
    if "shapely" not in missing and not hasattr(importlib.import_module("shapely"), "get_parts"):
        missing.append("shapely")
    if missing:
        raise CamPlaceError(
            f"CamPlace needs Python packages that this QGIS lacks, or has too old: "
            f"{', '.join(missing)}. {_how(missing)} Then restart QGIS."
        )
