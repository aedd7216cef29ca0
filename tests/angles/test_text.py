"""Angles as people type them and as we print them."""

import re
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geoconv as gc
from geoconv._formats.text.angles import read_text
from tests.support import assert_same_bits

LAT, LON = 145606 / 3600, -287936 / 3600  # 40°26'46"N 79°58'56"W

SPELLINGS = {
    LAT: [
        *["40° 26′ 46″ N", "40°26'46\"N", "40:26:46", "40d26m46s", "40º26’46”", "40˚26´46´´"],
        *["40 26 46", "40 26 46 n", "N 40°26'46''", "+40°26'46", "40-26-46N", "040°26'46.0\""],
        *["40d 26m 46 s", "40d26m46sN", "N40D26M46S", "+40D26M46S", "40d26'46\"", "40*26'46\""],
        *["40 deg 26' 46.00\" N", "40 degrees 26 minutes 46 seconds north", "40deg26min46sec"],
        *["\ufeff40°\u00a026′\u202f46″\u200e\r\n", "40\t26\t46", "４０°２６′４６″", "40°26‘46“"],
    ],
    -LAT: ["40d26m46S", "40d26m46sS", "40d26m46s S", "40°26'46\"s", "40 26 46 s", "-40d26m46s"],
    -40: ["40degS", "40 DEGS S", "-40 degs", "-40 DEGREES", "40dS", "40deg0min0secS"],
    2426767 / 60000: ["N40 26.767", "40°26,767'N", "40:26.767", "40°26'.767", "40d26.767m"],
    -79.982: ["79.982° W", "−79,982", "–79.982°", "W79.982", "79.982w", "- 79.982", "-7.9982e1"],
    -0.5: ["-0°30'", "-0:30", "0°30'S", "-.5", "-30'", "-00 30 00", "0 30 West", "-5E-01"],
    5: ["5", "5.", "5°", "5E", "5 E", "E5", "5d", "5 deg.", '5°0"'],
}


@pytest.mark.parametrize(
    ("text", "expected"), [(text, value) for value, texts in SPELLINGS.items() for text in texts]
)
def test_what_people_type(text, expected):
    assert gc.parse_angle(text) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("40°60'", "minutes must be below 60"),
        ("40°26'60\"", "seconds must be below 60"),
        ("-40°26'S", "both a sign and a hemisphere"),
        ("+40N", "both a sign and a hemisphere"),
        ("N-40", "both a sign and a hemisphere"),
        ("N40S", "two hemisphere letters"),
        ("--40", "two signs"),
        ("40.5°30'", "last field"),
        ("40 26.5 30", "last field"),
        ("90°00'01\"N", "latitude is at most 90"),
        ("4026.767N", "latitude is at most 90"),
        ("00130.5E", "run together"),
        ("40D26M46S", "seconds or south"),
        ("40d46s", "seconds or south"),
        ("40d26'46s", "seconds or south"),
        ("40°26'46s", "seconds or south"),
        ("1e999", "too large"),
        *[(text, "no degrees") for text in ("", "N", "-")],
        *[(text, "expected a form") for text in ("inf", "1,234.5", "40.26.46", "12E30", "1_0")],
        *[(text, "expected a form") for text in ("40 26 46 7", "40'26°", "40 -26", "7°O", "40²")],
    ],
)
def test_an_error_names_the_text_and_the_cause(text, cause):
    with pytest.raises(ValueError, match=f"`{re.escape(text)}`.*{cause}"):
        gc.parse_angle(text)
    assert np.isnan(gc.parse_angle(text, errors="nan"))


def test_an_axis_refuses_the_others_letters_and_values():
    assert gc.parse_angle("280", axis="lon") == 280
    with pytest.raises(ValueError, match="W belongs to a longitude"):
        gc.parse_angle("79W", axis="lat")
    with pytest.raises(ValueError, match="at most 90"):
        gc.parse_angle("-122", axis="lat")
    with pytest.raises(ValueError, match="unknown axis"):
        gc.parse_angle("1", axis="x")


@pytest.fixture(params=[0, 32], ids=["by column", "one at a time"])
def _either_way(request, monkeypatch):
    monkeypatch.setattr("geoconv._angles.parsing.FEW", request.param)


@pytest.mark.usefixtures("_either_way")
@pytest.mark.parametrize(
    "container", [list, tuple, iter, np.array, pl.Series, lambda x: pd.Series(x, dtype="string")]
)
def test_many_with_gaps(container):
    assert_same_bits(gc.parse_angle(container(["1°30'", None, "NaN"])), [1.5, np.nan, np.nan])


@pytest.mark.usefixtures("_either_way")
def test_many_keep_their_shape_and_an_error_gives_the_place():
    texts = np.array([["1", "2"], ["3 61", "4"]])
    assert_same_bits(gc.parse_angle(texts, errors="nan"), [[1, 2], [np.nan, 4]])
    assert_same_bits(gc.parse_angle(np.ma.masked_equal(texts, "3 61")), [[1, 2], [np.nan, 4]])
    assert gc.parse_angle([]).shape == gc.parse_lat_lon([])[0].shape == (0,)
    with pytest.raises(ValueError, match="`3 61` at index 1, 0"):
        gc.parse_angle(texts)
    with pytest.raises(TypeError, match="as text"):
        gc.parse_angle([45.30])
    with pytest.raises(ValueError, match="too long"):
        gc.parse_angle("1" * 10_000)


@pytest.mark.parametrize(
    "text",
    [
        *["40°26'46\"N 79°58'56\"W", "40° 26′ 46″ N, 79° 58′ 56″ W", "40°26'46\"N79°58'56\"W"],
        *["N40 26 46 W79 58 56", "N 40 26 46 W 79 58 56", "40 26 46 N 79 58 56 W"],
        *["W79°58'56\" N40°26'46\"", "79:58:56W;40:26:46N", "40 26 46 -79 58 56"],
        *["(40:26:46, −79:58:56)", "40d26m46s -79d58m56s", "40d26m46s 79d58m56sW"],
        *["40-26-46N 079-58-56W", "40 26 46\t-79 58 56", "40 26 46,0 / -79 58 56,0"],
    ],
)
def test_pairs_in_sixtieths(text):
    assert gc.parse_lat_lon(text) == (LAT, LON)


@pytest.mark.parametrize(
    "text",
    [
        *["40.5,19.25", "40.5, 19.25", "40.5 19.25", "40,5 19,25", "40,5, 19,25", "40,5;19,25"],
        *["40,5,19,25", "[40.5 ,19.25]", "19.25E 40.5N", "19.25E, 40.5", "40°30' 19.25°"],
        *["40 30 19 15", "N40.5E19.25", "40d30m00s 19d15m00s", "40.5 ,\t19.25", "4.05e1 19.25"],
    ],
)
def test_pairs_with_decimals(text):
    assert gc.parse_lat_lon(text) == (40.5, 19.25)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("40,5,7", "several ways"),
        ("40° N 79°", "several ways"),
        ("40.5, 19.2, 120", "more than two"),
        ("40N, 50S", "belongs to"),
        ("-122.4, 37.8", "latitude is at most 90"),
        ("40°61'N 79°W", "minutes must be below 60"),
        ("-40°N 79°W", "both a sign and a hemisphere"),
        *[(text, "no two") for text in ("40.5", "40°26'46\"", "40 26 46", "40° 26", "40.5 - 79.5")],
        *[(text, "no two") for text in ("40.5 79 12", "40.5 79.5 12", "40.5,79.5,12")],
    ],
)
def test_a_pair_is_never_guessed(text, cause):
    with pytest.raises(ValueError, match=f"`{re.escape(text)}`.*{cause}"):
        gc.parse_lat_lon(text)


@pytest.mark.usefixtures("_either_way")
def test_many_pairs():
    lat, lon = gc.parse_lat_lon(["1S 2E", None, "?"], errors="nan")
    assert_same_bits([lat, lon], [[-1, np.nan, np.nan], [2, np.nan, np.nan]])


@pytest.mark.parametrize(
    ("angle", "options", "text"),
    [
        (8.999999999, {}, "9°00'00\""),
        (8.999999999, {"style": "ddm"}, "9°00.000'"),
        (40.446, {"decimals": 2}, "40°26'45.60\""),
        (-0.5, {}, "-0°30'00\""),
        (-1e-9, {}, "0°00'00\""),
        (-1e-9, {"axis": "lat", "style": "degrees"}, "0.000000°N"),
        (LAT, {"axis": "lat", "style": "ddm"}, "40°26.767'N"),
        (LON + 720, {"axis": "lon"}, "79°58'56\"W"),
        (180, {"axis": "lon", "style": "ddm", "decimals": 0}, "180°00'E"),
        (91, {"axis": "lat"}, "nan"),
        (np.inf, {"axis": "lon"}, "nan"),
    ],
)
def test_printing(angle, options, text):
    assert gc.format_angle(angle, **options) == text
    assert gc.format_angle([[angle]], **options).tolist() == [[text]]


@pytest.mark.parametrize(("style", "parts"), [("dms", 3600), ("ddm", 60), ("degrees", 1)])
@pytest.mark.parametrize("decimals", [0, 4, 12])
def test_what_is_printed_reads_back_to_its_last_digit(style, parts, decimals):
    angles = np.random.default_rng(8).uniform([[-90], [-180]], [[90], [180]], (2, 200))
    for axes in (None, None), ("lat", "lon"):
        texts = [
            gc.format_angle(row, style=style, decimals=decimals, axis=axis)
            for row, axis in zip(angles, axes, strict=True)
        ]
        found = gc.parse_lat_lon(texts[0] + " " + texts[1])
        np.testing.assert_allclose(found, angles, rtol=2.3e-16, atol=0.5 / parts / 10**decimals)


@given(st.text("0159 .,:;-+°'\"dmsNSEWe²٣()\t", max_size=14))
def test_any_text_gives_a_number_or_an_error_that_names_it(text):
    for parse in gc.parse_angle, gc.parse_lat_lon:
        if not np.isfinite(parse(text, errors="nan")).all():
            with pytest.raises(ValueError, match=r"^cannot read `(?!.*(literal|convert))"):
                parse(text)


def variations(texts, count, seed=0):
    """The texts with other digits, and some with more."""
    rng = np.random.default_rng(seed)

    def other(match):
        length = len(match[0]) + rng.choice([0, 0, 0, 0, 1, 9, 20])
        return "".join(rng.choice(list("00112345689"), length))

    return [re.sub("[0-9]+", other, text) for text in texts for _ in range(count)] + texts


@pytest.mark.parametrize("axis", [None, "lat", "lon"])
def test_a_column_gives_the_bits_of_each_text_alone(axis, monkeypatch):
    monkeypatch.setattr("geoconv._angles.columns.BLOCK", 1000)
    texts = [text for each in SPELLINGS.values() for text in each]
    texts += ["", "nan", "1\0", "\ud800", "00130.5E", "1e999", "-0", "-40N", '46.5"', "1 " * 150]
    texts = variations([*texts, "４0 2６.5"], 30)
    alone = [gc.parse_angle(text, axis=axis, errors="nan") for text in texts]
    assert 0.1 < np.isnan(alone).mean() < 0.9
    assert_same_bits(gc.parse_angle(texts, axis=axis, errors="nan"), alone)


def test_cells_of_a_table_are_read_by_the_same_grammar():
    texts = variations([text for each in SPELLINGS.values() for text in each], 5)
    cells = pl.Series([*texts, None, "1\0"])
    assert_same_bits(read_text(cells, "lon", None), gc.parse_angle(cells, axis="lon", errors="nan"))


def test_packed_cells_are_never_taken_for_decimal_degrees():
    cells = pl.Series(["45.30S", "n 45,30", "45°30'00\"", "45.30°", "45°30"])
    assert_same_bits(read_text(cells, "lat", "packed"), [np.nan, np.nan, 45.5, np.nan, np.nan])


def test_a_column_of_pairs_gives_the_bits_of_each_text_alone():
    texts = ["40°26'46\"N 79°58'56\"W", "W79 58.5 N4 26.25", "(40,5; 19,25)", "4e1 1.9e1", "1,5,7"]
    texts = variations(texts, 100)
    alone = [gc.parse_lat_lon(text, errors="nan") for text in texts]
    assert_same_bits(gc.parse_lat_lon(texts, errors="nan"), np.transpose(alone))


@pytest.mark.parametrize("decimals", [3, 9, 10, 14, 30])
def test_a_column_is_rounded_once(decimals):
    rng = np.random.default_rng(decimals)
    fields = [
        (*rng.integers([360, 60, 60]).tolist(), "".join(rng.choice(list("0123456789"), decimals)))
        for _ in range(200)
    ]
    exact = [d + Fraction(m, 60) + Fraction(f"{s}.{rest}") / 3600 for d, m, s, rest in fields]
    assert_same_bits(
        gc.parse_angle(["{}:{}:{}.{}".format(*f) for f in fields]), [*map(float, exact)]
    )


@pytest.mark.usefixtures("_either_way")
def test_the_first_fault_in_a_column_is_the_one_raised():
    with pytest.raises(ValueError, match="`1 61` at index 3"):
        gc.parse_angle(["nan", None, "1 59", "1 61", 5, "1 61", "x"])
    with pytest.raises(TypeError, match=r"not 5\.5"):
        gc.parse_angle(["1", np.nan, 5.5, [1], "x"])


@pytest.mark.parametrize("decimals", [0, 1, 6, 12])
def test_decimal_degrees_round_as_python_prints(decimals):
    rng = np.random.default_rng(decimals)
    ties = (rng.integers(10 ** (decimals + 1), size=500) + 0.5) / 10**decimals
    angles = np.r_[ties, np.nextafter(ties, 0), np.nextafter(ties, 99), np.arange(64) / 16, 1e300]
    texts = gc.format_angle(angles, style="degrees", decimals=decimals)
    assert texts.tolist() == [f"{angle:.{decimals}f}°" for angle in angles]
