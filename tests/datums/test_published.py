"""Published test points and real grids."""

import csv
import json

import numpy as np
import pyproj
import pytest
from numpy.testing import assert_allclose

import geoconv as gc
from tests.datums.peers import assert_near, by_proj, scattered, swapped

GIGS = [
    *("5201_GeogGeocen", "5203_PosVec_part2", "5204_CoordFrame_part1", "5205_MolBad_part2"),
    *("5206_Nadcon", "5211_3trnslt_Geocen"),
    *("5212_3trnslt_Geog3D_AbrMol", "5212_3trnslt_Geog3D_EPSGconcat"),
]


def point(row, side):
    return np.array([float(row[f"{side}_{i}"] or 0) for i in (1, 2, 3)])


@pytest.mark.parametrize("name", [*(f"gigs/{each}" for each in GIGS), "beta2007", "gda2020"])
def test_vectors(name, data):
    rows = list(csv.DictReader((data / f"vectors/{name}.csv").read_text("utf-8").splitlines()))
    (*texts,) = {row["operation"] for row in rows}
    folders = [data / "grids/ntv2", data / "grids/nadcon"]
    classic = "us_noaa_conus.tif,us_noaa_alaska.tif", "conus.las,alaska.las"
    operations = {text: gc.from_proj(text.replace(*classic), grid_dirs=folders) for text in texts}
    for row in rows:
        op, given, expected = operations[row["operation"]], point(row, "in"), point(row, "out")
        if row["direction"] == "inverse":
            op = op.inverse
        if "AbrMol" in name and row["direction"] == "inverse":  # GIGS negates the parameters
            op = gc.from_proj(
                "+proj=molodensky +ellps=WGS84 +dx=-371 +dy=112 +dz=-434 +da=-573.604 "
                "+df=-1.196002325040e-05 +abridged"
            )
        if "AbrMol" in name and row["id"] == "GIGS-5212-27":  # the source has the wrong sign
            expected[0] *= -1
        result = op(given, epoch=float(row.get("epoch") or 0))
        gap = result - expected
        if row["expect_fail"] == "1":
            on_the_edge = row["id"] == "GIGS-5206-16"
            assert np.isnan(result).all() != on_the_edge, row["id"]
        elif row["out_kind"] == "xyz":
            assert abs(gap).max() <= float(row["tol_linear"]), row["id"]
        else:
            east = ((gap[0] + 180) % 360 - 180) * np.cos(np.radians(expected[1]))
            assert np.abs([east, gap[1]]).max() <= float(row["tol_degrees"]), row["id"]
            if row["out_kind"] == "lonlath":
                assert abs(gap[2]) <= float(row["tol_linear"]), row["id"]


@pytest.mark.filterwarnings("ignore::geoconv.AreaWarning")  # EPSG leaves the islands out of ODN
def test_ostn15_and_osgm15(data):
    given, expected = (
        np.loadtxt(file, delimiter=",", skiprows=1, usecols=(1, 2, 3))
        for file in sorted((data / "vectors/ostn15").iterdir())
    )
    op = gc.from_crs("EPSG:4937", "EPSG:7405", grid_dirs=data / "grids/geotiff")
    gap = op(given) - expected
    assert len(gap) == 40
    # The NTv2 form of OSTN15 is a resampling. PROJ is as far off, to the nearest millimetre.
    assert np.hypot(gap[:, 0], gap[:, 1]).max().round(3) <= 0.008
    assert abs(gap[:, 2]).max().round(3) <= 0.002
    assert_near(op.inverse(op(given)), given, 1e-8)


def test_regression_sets(data):
    sets = json.loads((data / "vectors/mre_tr8350.json").read_text("utf-8"))["datums"]
    assert len(sets) == 52
    for each in sets:
        test = each["test"]
        op = gc.MultipleRegression(
            centre=(each["lat0"], each["lon0"]),
            k=each["k"],
            area=(-180, -90, 180, 90),
            dlat_arcsec=each["dlat_arcsec"],
            dlon_arcsec=each["dlon_arcsec"],
            dh=each.get("dh_m") or None,
        )
        given = np.array([test["lat"], test["lon"], 0])
        dlat, dlon, dh = op(given) - given
        found = 3600 * np.array([dlat, (dlon + 180) % 360 - 180])
        expected = test["dlat_arcsec"], test["dlon_arcsec"]
        assert_allclose(found.round(3), expected, rtol=0, atol=0.0010001, err_msg=each["id"])
        assert test["dh_m"] is None or abs(dh - test["dh_m"]) <= 0.011
        assert_near(op.inverse(op(given)), given, 1e-8)


@pytest.mark.parametrize(
    ("classic", "twin", "box"),
    [
        ("ntv2/BETA2007.gsb", "de_adv_BETA2007", (46, 56, 5, 16)),
        ("ntv2/NVI93_05.GSB", "ca_nrc_NVI93_05", (48, 51.5, -129.5, -122.5)),
        ("nadcon/conus.las", "us_noaa_conus", (19, 51, -132, -62)),
        ("gtx/g2018p0.gtx", "us_noaa_g2018p0", (14, 22, -70, -63)),
    ],
)
def test_classic_grids_equal_their_twins(classic, twin, box, data):
    kind, points = gc.Geoid if "gtx" in classic else gc.GridShift, scattered(*box, count=50000)
    old, new = kind(data / "grids" / classic), kind(data / f"grids/geotiff/{twin}.tif")
    # A quarter of the values in the two conus files differ in their last bit, of 15 micrometres.
    metres = 1.5e-5 if "conus" in twin else 1e-8
    assert_near(old(points), new(points), metres)
    assert_near(old.inverse(points), new.inverse(points), metres)


@pytest.mark.parametrize(
    ("name", "file", "box"),
    [
        ("hgridshift", "geotiff/ca_nrc_NVI93_05.tif", (48, 51.5, -129.5, -122.5)),
        ("hgridshift", "ntv2/ntv2_0_downsampled.gsb", (39, 85, -143, -43)),
        ("gridshift", "geotiff/us_noaa_nadcon5_nad83_2007_nad83_2011_prvi.tif", (16, 20, -69, -63)),
        ("vgridshift", "gtx/egm96_15_downsampled.gtx", (-89, 89, -180, 180)),
        ("vgridshift", "geotiff/us_nga_egm96_15.tif", (-90, 90, -180, 180)),
        ("vgridshift", "geotiff/nl_nsgi_nlgeo2018.tif", (49, 57, 1, 9)),
        ("vgridshift", "geotiff/us_noaa_geoid06_ak_subset_at_antimeridian.tif", (54, 55, 179, 181)),
    ],
)
def test_real_grids_against_proj(name, file, box, data):
    text, points = f"+proj={name} +grids={data / 'grids' / file}", swapped(scattered(*box, 20000))
    assert_near(swapped(gc.from_proj(text)(points)), swapped(by_proj(text, points)), 1e-4)


@pytest.mark.parametrize("order", ["big", "little"])
def test_real_ntv2_in_both_byte_orders(order, data):
    file, points = data / f"grids/ntv2/test_hgrid_{order}_endian.gsb", scattered(51, 56, 3, 8)
    theirs = swapped(by_proj(f"+proj=hgridshift +grids={file}", swapped(points)))
    # Its offsets are whole degrees, which PROJ rounds to single precision in radians.
    assert_near(gc.GridShift(file)(points), theirs, 0.1)


def test_a_real_geoid_with_no_data(data):
    file, points = data / "grids/gtx/RAR07_bl.gtx", scattered(-21.5, -20.75, 55.1, 56, 5000)
    ours = gc.Geoid(file)(points)
    theirs = swapped(by_proj(f"+proj=vgridshift +grids={file}", swapped(points)))
    assert 0.2 < np.isnan(ours[:, 2]).mean() < 0.8
    assert_near(ours, theirs + 0 * ours, 1e-8)  # PROJ makes do with some of a cell's nodes


def test_geotiff_grids_with_quirks(data):
    """The values are from PROJ's tests, and from pyproj at whole degrees."""
    nested = gc.GridShift(data / "grids/geotiff/test_hgrid_with_subgrid.tif")
    assert_near(nested([51.1666667, -115.5416667, 0]), [51.1666899972, -115.5427092888, 0], 2e-5)
    # Its first page says west of a band that it does not describe, and holds eastward values.
    assert_near(nested([51, -115, 0]), [51 + 0.11491 / 3600, -115 - 3.65563 / 3600, 0], 2e-5)
    torn = gc.GridShift(next(data.glob("grids/geotiff/*sanfrancisco.tif"))).inverse
    assert_near(
        torn([37.8286740788, -122.4250009683, 0]), [37.8286728006, -122.4249999391, 0], 2e-5
    )
    canada = gc.Geoid(data / "grids/national/ca_nrc_HT2_1997.tif")
    assert_near(canada([45, -75, 100]), [45, -75, 131.1135], 1e-4)


@pytest.mark.parametrize(
    ("country", "epoch", "itrf2014", "national"),
    [
        (
            "DK",
            2015,
            [3513638.0964, 778956.5470, 5248216.5248],
            [3513638.5607, 778956.1875, 5248216.2477],
        ),
        (
            "NO",
            2020,
            [2391773.9918, 615615.1837, 5860966.1279],
            [2391774.5481, 615614.9063, 5860965.8185],
        ),
        (
            "SE",
            2015,
            [2248123.0276, 865686.7906, 5886425.8928],
            [2248123.5028, 865686.5301, 5886425.5928],
        ),
    ],
)
def test_nordic_stations(country, epoch, itrf2014, national, data):
    """BUDD, BOD3 and KIR0 by the NKG2020 transformations, as PROJ's tests give them."""
    record = pyproj.crs.CoordinateOperation.from_authority("NKG", f"ITRF2014_TO_{country}")
    op = gc.from_proj(record.to_proj4(), grid_dirs=data / "grids/national")
    np.testing.assert_allclose(op(itrf2014, epoch=epoch), national, rtol=0, atol=1e-4)
    np.testing.assert_allclose(op.inverse(national, epoch=epoch), itrf2014, rtol=0, atol=1e-4)
