"""Rooms, doors and scanned plans."""

import numpy as np
import pytest
import shapely
from shapely import LineString, Point, box
from support import QUIET, example, layer, said

import camplace_qgis as camplace

ROOMS = layer(box(0, 0, 10, 10), box(10, 0, 20, 10))
EYE = layer(Point(5, 5), fov=360, range=0)


def evaluate(**parameters):
    return camplace.evaluate(
        **({"area": ROOMS, "indoor": True, "existing": EYE} | parameters), progress=QUIET
    )


@pytest.mark.parametrize(
    "door",
    [
        Point(10, 5),
        Point(10.2, 5),
        LineString([(10, 4.5), (10, 5.5)]),
        LineString([(9, 5), (11, 5)]),
        box(9.9, 4.5, 10.1, 5.5),
    ],
)
def test_a_door_lets_a_wedge_into_the_next_room(door):
    assert evaluate().covered == pytest.approx(50)
    assert evaluate(openings=layer(door), opening_width=1).cameras["area"][0] == pytest.approx(
        100 + 20, abs=0.05
    )


def test_a_door_through_a_thick_wall():
    wall = layer(box(9.9, 0, 10.1, 10))
    result = evaluate(
        area=layer(box(0, 0, 20, 10)), buildings=wall, openings=layer(Point(9.9, 5), width=1)
    )
    assert result.cameras["area"][0] == pytest.approx(
        99 + 0.2 + (15**2 - 5.1**2) * 0.5 / 5.1, abs=0.01
    )


def test_a_door_that_misses_its_wall_is_reported():
    assert "1 openings touch no wall" in evaluate(openings=layer(Point(3, 3))).warnings[0]


def test_rooms_that_meet_in_a_t_stay_one_floor_after_reprojection():
    rooms = layer(box(0, 0, 10, 10), box(10, 0, 20, 4), box(10, 4, 20, 10), crs=3067).translate(
        4e5, 6.7e6
    )
    floor = camplace.rasterizesite(area=rooms.to_crs(4326), indoor=True).site.geometry[0]
    assert [len(part.interiors) for part in shapely.get_parts(floor)] == [0]


@pytest.mark.parametrize(
    ("rooms", "warned"),
    [
        (ROOMS.assign(level=["0", "1"]), True),
        (ROOMS.assign(level=["0", "0;1"]), False),
        (layer(box(0, 0, 12, 10), box(2, 1, 14, 9)), True),
        (ROOMS, False),
    ],
)
def test_stacked_floors_get_a_warning(rooms, warned):
    assert ("several floors" in said(evaluate(area=rooms))) == warned


def test_wall_lines_alone_make_a_floor():
    result = evaluate(area=None, buildings=layer(*ROOMS.boundary))
    assert result.covered == pytest.approx(50)


def test_an_architects_walls_are_solid_and_their_floor_keeps_its_shape():
    house = box(0, 0, 20, 16) - box(10, 8, 20, 16)
    walls = (house - house.buffer(-0.2, join_style="mitre")) - box(3, -1, 6, 1)
    site = {"buildings": layer(*shapely.get_parts(walls.boundary)), "indoor": True}
    found = camplace.candidates(**site, mount_spacing=0.5)
    assert found.site.geometry[0].area == pytest.approx(house.area - walls.area, abs=1e-3)
    assert found.points.distance(walls).max() < 0.3


def test_single_walls_between_rooms_gain_no_solids():
    site = camplace.rasterizesite(area=example("office", "rooms"), indoor=True).site
    assert set(site["kind"]) == {"floor", "wall"}


def test_a_path_opens_every_wall_that_it_crosses():
    rooms = layer(*(box(x, 0, x + 10, 10) for x in (0, 10, 20)))
    result = evaluate(area=rooms, openings=layer(LineString([(2, 5), (28, 5)]), width=1))
    assert result.cameras["area"][0] == pytest.approx(100 + 20 + (25**2 - 15**2) * 0.5 / 15)


def scan(paper, floor=254):
    """Two rooms of 4 m by 6 m, a wall one pixel thick with a door, and two specks."""
    image = np.full((100, 120), paper)
    image[19:81, 19:102] = 0
    image[20:80, 20:101] = floor
    image[20:70, 60] = image[30, 30] = image[50:52, 80] = 0
    return camplace.Raster(image, None)


@pytest.mark.parametrize(
    "image", [scan(205), scan(254), scan(180, 180)], ids=["robot map", "scan", "grey scan"]
)
def test_an_image_becomes_one_clean_floor(image):
    result = camplace.sitefromraster(image=image, pixel_size=0.1)
    (floor,) = result.free.geometry
    assert floor.area == pytest.approx(48 + 0.1, abs=0.3)
    assert floor.bounds == pytest.approx((2, 2, 10.1, 8))
    assert not floor.interiors
    assert not floor.intersects(Point(6.05, 5))
    assert result.occupied["area"].sum() == pytest.approx(120 - floor.area)


def test_a_slanted_wall_is_straightened():
    row, column = np.indices((200, 200))
    image = camplace.Raster(255.0 * (np.abs(row - 100) + np.abs(column - 100) < 80), None)
    assert (
        shapely.get_num_coordinates(
            camplace.sitefromraster(image=image, pixel_size=0.1).free.geometry[0]
        )
        < 16
    )


def test_a_site_survives_the_trip_through_its_grid():
    site = layer(box(0, 0, 30, 20) - box(5, 5, 12, 9), crs=3067).translate(4e5, 6.7e6)
    free = camplace.sitefromraster(
        image=camplace.rasterizesite(area=site, cell_size=0.5).grid, keep_outside=True
    ).free
    assert free.crs == site.crs
    assert free.geometry[0].symmetric_difference(site[0]).area < 1e-3


def test_an_image_without_a_scale_is_refused():
    with pytest.raises(camplace.CamPlaceError, match="Set PIXEL_SIZE"):
        camplace.sitefromraster(image=scan(205))
