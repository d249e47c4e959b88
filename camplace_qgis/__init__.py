"""CamPlace plans camera surveillance, and checks each plan on exact geometry.

Each algorithm of the QGIS plugin is also a function here. It takes the algorithm's parameters in
lower case, with GeoDataFrames or paths for layers, and returns a `Result`:

    import camplace_qgis as camplace

    plan = camplace.mincameras(area=yard, buildings=sheds, fov=90, range=25)
    print(plan.camera_count, plan.covered, plan.lower_bound)
    plan.cameras.to_file("cameras.gpkg")

The names in `__all__` are the public API. Submodules are not, and may change.
"""

from __future__ import annotations

from typing import Any

from .errors import CamPlaceError, Cancelled
from .jobs import JOBS
from .layers import Raster
from .progress import Progress
from .runner import Result

__version__ = "0.1.0"
__all__ = ["CamPlaceError", "Cancelled", "Progress", "Raster", "Result", *JOBS]  # noqa: PLE0604


def classFactory(iface: Any) -> Any:  # noqa: N802 - QGIS looks for this name
    """Return the QGIS plugin."""
    from importlib import import_module

    return import_module(".processing_algorithms.plugin", __name__).CamPlacePlugin(iface)


def __getattr__(name: str) -> Any:
    """Make an algorithm's function when it is first used, so that QGIS starts without NumPy."""
    if name not in JOBS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .api import function_for

    return function_for(JOBS[name])


def __dir__() -> list[str]:
    return __all__
