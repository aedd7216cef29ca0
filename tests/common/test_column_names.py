import pytest

from geoconv._common.column_names import candidates, find_columns, may_mean

GEODETIC, ECEF = ("lat", "lon", "h"), ("x", "y", "z")


@pytest.mark.parametrize(
    ("wanted", "headers"),
    [
        (GEODETIC, ("Latitude (deg)", " lng", "Ellipsoid Height (m)")),
        (GEODETIC, ("LatitudeDegrees", "LongitudeDegrees", "AltitudeMeters")),
        (GEODETIC, ("LAT [°]", "long_dd", "h_m")),
        (GEODETIC, ("Latitude (WGS84)", "Longitude (decimal degrees)", "HAE")),
        (GEODETIC, ("Breite (Grad)", "Länge", "Ellipsoidische Höhe")),
        (GEODETIC, ("Latitud", "Longitud", "Altura elipsoidal")),
        (GEODETIC, ("Latitude (°N)", "lon (degrees_east)", "H-Ell")),
        (("easting", "northing", "elevation"), ("Rechtswert", "Hochwert", "Höhe (m ü. M.)")),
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
        (GEODETIC, ("lat", "Longitude (°W)", "h"), "is the degree west"),
        (GEODETIC, ("lat", "lon", "H-MSL"), "no column for h"),
        (GEODETIC, ("lat_deg", "lat_min", "lon_deg", "lon_min", "h"), "minutes in 'lat_min'"),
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


@pytest.mark.parametrize(
    ("wanted", "headers", "beside"),
    [
        (GEODETIC, "dropoff_latitude dropoff_longitude dropoff_alt", "alt tree_height long_name"),
        (GEODETIC, "dropoff_latitude dropoff_longitude h", "pickup_latitude"),
        (GEODETIC, "lat lon h", "gps_lat gps_lon gps_alt home_lat home_lon"),
        (GEODETIC, "gps_lat gps_lon gps_alt", "alt home_lat home_lon"),
        (GEODETIC, "lat lon GPSAltitude", "baro_altitude"),
        (GEODETIC, "STARTLAT STARTLON height", "flat gallon"),
        (GEODETIC, "lat2 lon2 h2", ""),
        (GEODETIC, "lat lon alt_ellipsoid", "alt Breite Länge lat_north lat_south"),
        (GEODETIC, "stopLatDeg stopLngDeg stopHeightM", "lat_error lon_error"),
        (ECEF, "pos_x pos_y pos_z", "vel_x vel_y vel_z acc_x acc_y acc_z"),
        (ECEF, "x y z", "sat_x sat_y sat_z"),
        (("easting", "northing", "zone"), "utm_e utm_n utm_zone", "time_zone n_sats"),
    ],
)
def test_names_may_share_an_affix(wanted, headers, beside):
    assert find_columns([*beside.split(), *headers.split()], wanted) == tuple(headers.split())


@pytest.mark.parametrize(
    ("headers", "message"),
    [
        ("a_lat a_lon b_lat b_lon h", "'a_lat' and 'b_lat' could each be lat"),
        ("pickup_lat dropoff_lon h", "no column for lat, lon "),
        ("lat pickup_lat pickup_lon h", "no column for lon "),
        ("lat lon home_lat home_lon home_alt", "no column for h "),
        ("lat lon baro_altitude speed_km_h heading", "no column for h "),
        ("antenna_lat antenna_lon antenna_height", "no column for h "),
        ("site_lat site_lon site_height_ft", "'site_height_ft' is the foot"),
    ],
)
def test_an_affix_does_not_join_strangers(headers, message):
    with pytest.raises(ValueError, match=message):
        find_columns(headers.split(), GEODETIC)


@pytest.mark.parametrize(
    "form",
    ["{}_error", "sigma_{}", "sd_{}", "vel_{}", "{}_min", "d{}", "{} (m/s)", "{} (li)", "{}E7"],
)
@pytest.mark.parametrize("columns", [GEODETIC, ECEF, ("east", "north", "up")])
def test_a_name_that_speaks_of_a_coordinate_is_not_it(form, columns):
    names = [form.format(column) for column in columns]
    assert not any(candidates(names, column) for column in columns)
    assert not any(may_mean(name, column) for name in names for column in columns)


def test_a_name_alone_may_have_any_affix():
    assert [c for c in (*GEODETIC, *ECEF) if may_mean("dropoff_longitude", c)] == ["lon"]
    assert not may_mean("lat_x", "x")
    assert not may_mean(None, "north")
