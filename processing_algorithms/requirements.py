"""The packages that the engine needs, and how to get those that are missing."""

from __future__ import annotations

import importlib
import importlib.util
import os
import sys
from pathlib import Path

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


def use_own_packages() -> None:
    """Put first on the path the packages that `make install` built for this QGIS, if it did."""
    note = Path(__file__).parent.parent / "packages.txt"
    folder = Path(note.read_text(encoding="utf-8")) if note.is_file() else None
    ours = f"python{sys.version_info.major}.{sys.version_info.minor}"
    if folder and folder.parent.name == ours and str(folder) not in sys.path:
        sys.path.insert(0, str(folder))
        os.environ.setdefault("PROJ_DATA", "/usr/share/proj")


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
