"""Single cells."""

import math

import pandas as pd
import pytest

from camplace_qgis.tables import values
from camplace_qgis.tables.delimited import without_formulas


@pytest.mark.parametrize(
    ("text", "metres"),
    [
        ("12,5", 12.5),
        ("12.13 m", 12.13),
        ("10 ft", 3.048),
        ("6'6\"", 1.9812),
        (" 3m ", 3),
        ("250cm", 2.5),
        ("1 200,5", 1200.5),
        ("1,200.5", 1200.5),
        ("0,125", 0.125),
        ("1.250", 1.25),
        ("1e2", 100),
        (".5", 0.5),
        ("\uff11\uff12", 12),
        ("'12", 12),
        (7, 7),
    ],
)
def test_lengths(text, metres):
    assert values.number(text, values.LENGTH) == pytest.approx(metres)


@pytest.mark.parametrize(
    "text", ["tall", "3;4", "3-4", "1,250", "12 kg", "1.2.3", "3 4", "inf", math.inf, "90°"]
)
def test_what_is_unclear_is_refused(text):
    with pytest.raises(ValueError, match="write"):
        values.number(text, values.LENGTH)


def test_the_rest_of_a_table_settles_a_doubtful_separator():
    assert values.number("1,250", values.LENGTH, values.decimal_mark(["1,250", "2,5"])) == 1.25
    assert values.number("1.250", values.LENGTH, values.decimal_mark(["1.250", "2,5"])) == 1250
    with pytest.raises(ValueError, match="could mean"):
        values.number("1.250", values.PRICE, values.IN_DOUBT)


@pytest.mark.parametrize(
    ("text", "azimuths"),
    [
        ("E", [90]),
        ("nnw", [337.5]),
        ("South-West", [225]),
        ("90°", [90]),
        ("-45", [315]),
        ("0;180", [0, 180]),
        ("300-60", [0]),
        ("NE-SE", [90]),
        ("12,5", [12.5]),
    ],
)
def test_directions(text, azimuths):
    assert [azimuth for azimuth, _ in values.directions(text)] == azimuths


@pytest.mark.parametrize("text", ["forward", "400", "1-2-3", ";", "0,180"])
def test_what_is_no_direction_is_refused(text):
    with pytest.raises(ValueError, match="compass point"):
        values.directions(text)


def test_text_never_becomes_a_formula():
    table = without_formulas(
        pd.DataFrame({"name": ["=1+1", "@x", "dome", None], "tilt": [-5, 0, 1, 2]})
    )
    assert table.to_csv(index=False).split() == ["name,tilt", "'=1+1,-5", "'@x,0", "dome,1", ",2"]
