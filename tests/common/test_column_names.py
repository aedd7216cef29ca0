import pytest

from geoconv._common.column_names import find_columns

GEODETIC, ECEF = ("lat", "lon", "h"), ("x", "y", "z")


@pytest.mark.parametrize(
    ("wanted", "headers"),
    [
        (GEODETIC, ("Latitude (deg)", " lng", "Ellipsoid Height (m)")),
        (GEODETIC, ("LatitudeDegrees", "LongitudeDegrees", "AltitudeMeters")),
        (GEODETIC, ("LAT [°]", "long_dd", "h_m")),
        (GEODETIC, ("Latitude (WGS84)", "Longitude (decimal degrees)", "HAE")),
        (ECEF, ("ECEF X (m)", "y-ecef(m)", "ZEcefMeters")),
        (("lat", "lon", "elevation"), ("lat", "lon", "Height (MSL)")),
        (("azimuth", "elevation_angle", "range"), ("Az", "Elevation (deg)", "slant_range")),
        (("westing", "southing", "h"), ("Westing", "Southing (m)", "height")),
    ],
)
def test_headers_are_recognised_in_any_order(wanted, headers):
    assert find_columns(["time", 7, "sdx(m)", *reversed(headers)], wanted) == headers


@pytest.mark.parametrize(
    ("wanted", "headers", "message"),
    [
        (GEODETIC, ("lat", "lon", "elevation"), "no column for h among 'lat', 'lon', 'elevation'"),
        (GEODETIC, ("lat", "lon", "h", "H"), "'h' and 'H' could each be h"),
        (GEODETIC, ("lat (rad)", "lon", "h"), "is the radian, but must be the degree"),
        (GEODETIC, ("lat", "lon", "Height (ft)"), "is the foot, but must be the metre"),
        (ECEF, ("x_km", "y_km", "z_km"), "'x_km' is the kilometre"),
        (ECEF, ("x (m/s)", "y (furlongs)", "z"), "no column for x, y"),
        (ECEF, (0, 1, 2), "no column for x, y, z"),
    ],
)
def test_nothing_is_guessed(wanted, headers, message):
    with pytest.raises(ValueError, match=message):
        find_columns(headers, wanted)


def test_other_units_can_be_expected():
    headers = ("Easting (US survey feet)", "Northing (ft)", "h")
    units = ("US survey foot", "US survey foot", "metre")
    assert find_columns(headers, ("easting", "northing", "h"), units) == headers
    with pytest.raises(ValueError, match="US survey foot, but must be the foot"):
        find_columns(headers, ("easting", "northing", "h"), ("foot", "foot", "metre"))
