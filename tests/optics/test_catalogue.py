"""Lenses, and catalogues as people write them."""

import math

import pandas as pd
import pytest
from support import EXAMPLES

from camplace_qgis import CamPlaceError, Progress
from camplace_qgis.layers import Layer
from camplace_qgis.optics.catalogue import read_catalogue
from camplace_qgis.optics.lenses import Model, field_of_view, reach
from camplace_qgis.tables.delimited import read_delimited


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "c.csv").write_bytes(text.encode(encoding))
        table = read_delimited(tmp_path / "c.csv", "CATALOGUE", Progress())
        return read_catalogue(Layer("CATALOGUE", table), Progress())

    return read


def test_yabutas_table_follows_from_the_optics():
    """One sensor that reaches 12 m with a 45 degree lens."""
    density = Model("", 45, width_px=640).detail / 12
    reaches = [
        reach(Model("", fov, width_px=640).detail, density, 0) for fov in (15, 30, 45, 70, 90)
    ]
    assert [round(float(each)) for each in reaches] == [38, 19, 12, 7, 5]


def test_a_fisheye_spreads_its_pixels_evenly_over_its_angle():
    assert Model("", 180, width_px=3000, fisheye=True).detail == pytest.approx(3000 / math.pi)
    assert field_of_view(2, 2 * math.pi, fisheye=True) == pytest.approx(180)
    assert field_of_view(2.8, 5.6, fisheye=False) == pytest.approx(90)


CLEAN = [
    Model("Dôme", 92.5, 30.48, 0, 1249.5, 1920, 1080),
    Model("Eye", 180, math.inf, 0, 80, 3000, None, True),
]
ROWS = """name{0}fov{0}width_px{0}height_px{0}range{0}cost
Dôme{0}92{1}5{0}1920{0}1080{0}30{1}48{0}1249{1}5
Eye{0}180{0}3000{0}{0}{0}80
"""


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (ROWS.format(",", "."), "utf-8"),
        (ROWS.format(",", ".") + "Total,272.5,4920,,,1329.5\n", "utf-8-sig"),
        (ROWS.format("\t", "."), "utf-16"),
        (ROWS.format("\t", ","), "utf-16-be"),
        (ROWS.format(";", ",").replace("\n", "\r\n"), "cp1252"),
        ("sep=|\n" + ROWS.format("|", ".").replace("\n", "\r"), "utf-8"),
        (
            "Price list, spring 2026;;;;;\n;;;;;\n"
            + ROWS.format(";", ",").replace("\nEye", "\n;;\nEye"),
            "utf-8",
        ),
        (
            ' Model , HFOV,Resolution,Range (ft),Price (€)\nDôme,92.5°,1920x1080,100,"€1,249.50"\n',
            "utf-8",
        ),
        (
            "NAME;FOV;Width px;Height px;Range;Cost\nDôme;92,5 deg;1.920;1 080;100 ft;1.249,50 €\n",
            "utf-8",
        ),
    ],
)
def test_every_spelling_gives_the_same_models(read, text, encoding):
    models = read(text, encoding)
    assert len(models) == 1 + ("Eye" in text)
    for model, clean in zip(models, CLEAN):
        assert vars(model) == pytest.approx(vars(clean))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,wide,30,1", r'line 2, field "fov": cannot use "wide"'),
        ('a,90,30,"1,200"', "could mean 1200 or 1.200"),
        ("a,90,30,€1.200", "could mean 1200 or 1.200"),
        ("a,90,30,1,5", "5 values for 4 columns"),
        ("a,90,-3,1", "at least 0"),
        ("a,400,3,1", "at most 360"),
        ("a,,3,1", "no field of view"),
        ("a,90,,1", "width_px or its range"),
        ("a,90,30,1\nA,60,30,2", "used twice"),
        ("a,90,30,1\nb,60,30,", "has no cost"),
        ("", "no rows"),
    ],
)
def test_a_bad_catalogue_is_refused_with_its_place(read, rows, message):
    with pytest.raises(CamPlaceError, match=message):
        read(f"name,fov,range,cost\n{rows}\n")


def test_a_code_page_can_be_named_beside_the_file(read, tmp_path):
    (tmp_path / "c.cpg").write_text("cp932")
    assert read("name,fov,range\n表カメラ,90,30\n", "cp932")[0].name == "表カメラ"


def test_the_sample_catalogue(read):
    models = read((EXAMPLES / "catalogue.csv").read_text())
    assert [round(model.fov) for model in models] == [90, 100, 48, 70, 360]


def test_a_spreadsheet_whose_header_gdal_missed():
    rows = [["Prices", None, None], ["name", "fov", "range"], [None] * 3, ["a", "90", "12,5"]]
    table = pd.DataFrame(rows, columns=["Field1", "Field2", "Field3"])
    assert read_catalogue(Layer("CATALOGUE", table), Progress()) == [Model("a", 90, 12.5)]
