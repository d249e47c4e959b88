"""Sites for the region methods."""

import pytest
from support import QUIET, example, layer

from camplace_qgis.files.reading import read_inputs
from camplace_qgis.jobs import JOBS
from camplace_qgis.site.build import build_site


@pytest.fixture
def site_of():
    """Build an indoor site from a floor and some obstacles."""

    def build(floor, *obstacles):
        given = {"AREA": layer(floor), "INDOOR": True}
        given["OBSTACLES"] = [layer(shape) for shape in obstacles]
        job = JOBS["inclusion"]
        return build_site(read_inputs(job, job.settings(given), QUIET), QUIET)

    return build


@pytest.fixture
def office():
    """The sample floor, whose walls are lines with doors in them."""
    return {
        "AREA": example("office", "rooms"),
        "INDOOR": True,
        "OPENINGS": example("office", "doors"),
        "OBSTACLES": [example("office", "columns")],
    }
