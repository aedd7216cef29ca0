"""GPX, KML, GeoJSON, GeoPackage and shapefiles as other programs write them."""

import http.server
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
import shapely

import geoconv as gc
from tests.files import LLH, assert_close, by_proj, points, table, write
from tests.formats.gis import samples
from tests.formats.gis.samples import NAMES, feature, frame, geojson, gpx, kml, placemark

HEIGHTS = {"gpx": "elevation", "kml": "elevation", "kmz": "elevation"}
HEIGHTS |= dict.fromkeys(["geojson", "gpkg", "shp"], "h")
TRACK = """<trk><name>Run</name><trkseg>
<trkpt lat="1" lon="2"><ele>3</ele><time>2024-05-01T10:00:00.250+02:00</time><extensions>
<g:Point xmlns:g="urn:g"><g:hr>095</g:hr><g:ms>1714557600250</g:ms></g:Point></extensions></trkpt>
</trkseg><trkseg><trkpt lat="4" lon="5"/></trkseg></trk>"""


def read(geoconv, name, flags=""):
    return geoconv(f"convert {name} - --to geodetic {flags}")


@pytest.mark.parametrize("suffix", HEIGHTS)
def test_points_keep_their_names_and_their_sort_of_height(geoconv, suffix):
    samples.save(f"a.{suffix}")
    result = read(geoconv, f"a.{suffix}")
    assert list(table(result)) == ["name", "lat", "lon", HEIGHTS[suffix]]
    assert table(result)["name"] == NAMES
    assert_close(points(result, f"lat,lon,{HEIGHTS[suffix]}"), LLH, 0)
    assert "warning" not in result.stderr


@pytest.mark.parametrize("suffix", HEIGHTS)
def test_any_name_will_do(suffix):
    samples.save(f"a.{suffix}")
    for path in list(Path().iterdir()):
        path.rename("b.zip!c" + (".csv" if path.suffix == f".{suffix}" else path.suffix))
    assert gc.read_file("b.zip!c.csv")["name"].to_list() == NAMES


@pytest.mark.parametrize("encoding", ["utf-16", "utf-8-sig", "cp1252"])
def test_xml_in_other_encodings(encoding):
    text = gpx().replace("007", "Zürich").replace("?>", f' encoding="{encoding}"?>')
    write("a.gpx", "\n" + text, encoding)
    assert gc.read_file("a.gpx")["name"][0] == "Zürich"


def test_a_track(geoconv):
    write("a.gpx", gpx(TRACK))
    found = table(read(geoconv, "a.gpx"))
    assert found["time"] == ["2024-05-01T10:00:00.250+02:00", ""]
    assert (found["elevation"], found["track_name"]) == (["3.0", ""], ["Run", "Run"])
    assert (found["g_hr"][0], found["g_ms"][0]) == ("095", "1714557600250")
    assert found["track_seg_id"] == ["0", "1"]
    assert "--from-geoid" in geoconv("convert a.gpx - --to ecef", 2).stderr


def test_several_layers_need_a_choice(geoconv):
    write("a.gpx", gpx('<wpt lat="7" lon="8"><ele>9</ele></wpt>' + TRACK))
    assert "--layer: 'waypoints', 'track_points'" in geoconv("convert a.gpx - --to utm", 2).stderr
    assert table(read(geoconv, "a.gpx", "--layer Waypoints"))["lat"] == ["7.0"]
    assert table(read(geoconv, "a.gpx", "--layer tracks"))["lat"] == ["1.0", "4.0"]
    assert "its layers are" in geoconv("convert a.gpx - --to utm --layer none", 2).stderr
    frame().to_file("a.gpkg", layer="old")
    frame(name=["c", "d"]).to_file("a.gpkg", layer="new")
    assert "'old', 'new'" in geoconv("convert a.gpkg - --to utm", 2).stderr
    assert gc.read_file("a.gpkg", layer="2")["name"].to_list() == ["c", "d"]


@pytest.mark.parametrize("around", ["{}", "<Folder><name>fixes</name>{}</Folder>"])
def test_a_track_as_both_line_and_points_gives_the_points(geoconv, around):
    fixes = placemark("Point", "1,2,3", name="a") + placemark("Point", "4,5,6", name="b")
    write("a.kml", kml(placemark("LineString", "1,2,0 4,5,0") + around.format(fixes)))
    assert table(read(geoconv, "a.kml"))["name"] == ["a", "b"]


def test_a_line_elsewhere_is_a_candidate(geoconv):
    fixes = f"<Folder><name>fixes</name>{placemark('Point', '1,2,3')}</Folder>"
    write("a.kml", kml(placemark("LineString", "1,2,0 4,5,0") + fixes))
    assert "--layer" in geoconv("convert a.kml - --to utm", 2).stderr


def test_the_heights_of_kml_follow_its_altitude_mode(geoconv):
    modes = [("absolute", 0), ("", 0), ("", 5), ("relativeToGround", 6)]
    write("a.kml", kml("".join(placemark("Point", f"1,2,{z}", mode) for mode, z in modes)))
    result = read(geoconv, "a.kml")
    assert table(result)["elevation"] == ["0.0", "", "5.0", ""]
    assert table(result)["above_ground"] == ["", "", "", "6.0"]
    assert "warning: heights that are relative" in result.stderr


def test_a_kml_track_keeps_its_times(geoconv):
    times = ["2024-05-01T10:00:00Z", "2024-05-01T10:00:05Z"]
    inner = "".join(f"<when>{each}</when>" for each in times)
    inner += "<gx:coord>1 2 3</gx:coord><gx:coord>4 5 6</gx:coord>"
    write("a.kml", kml(f"<Placemark><gx:Track>{inner}</gx:Track></Placemark>"))
    found = table(read(geoconv, "a.kml"))
    assert (found["time"], found["elevation"]) == (times, ["3.0", "6.0"])


def test_a_moment_with_no_position(geoconv):
    inner = "".join(f"<when>2024-05-0{day}</when>" for day in "123")
    inner += "<gx:coord>1 2 3</gx:coord><gx:coord/><gx:coord>4 5 6</gx:coord>"
    write("a.kml", kml(f"<Placemark><gx:Track>{inner}</gx:Track></Placemark>"))
    assert table(read(geoconv, "a.kml"))["lat"] == ["2.0", "", "5.0"]


@pytest.mark.parametrize("bad", ["8,5,47,4,500", "8.5,4x7.4,500", "8.5 47.4", "8.5,47.4,5.0.0"])
def test_a_bad_position_in_kml(geoconv, bad):
    write("a.kml", kml(placemark("LineString", f"\n1, 2, 3\n{bad}\n4,5,6\n")))
    assert f"line 5: cannot read '{bad}'" in geoconv("convert a.kml - --to utm", 1).stderr


@pytest.mark.parametrize(
    ("bad", "says"),
    [
        (feature("Point", ["8.5", "47.4"]), "feature 2 has a position that is not"),
        (feature("Point", [8.5, 47.4, None]), "feature 2 has a position that is not"),
        (feature("LineString", [1, 2]), "feature 2 has a position that is not"),
        (feature("LineString", [[1, 2, 3], [4, 5]]), "feature 2 has heights for only some"),
        (feature("Spot", [1, 2]), "feature 2 has no geometry"),
        ({"type": "Point", "coordinates": [1, 2]}, "item 2 of its features"),
    ],
    ids=range(6),
)
def test_a_bad_feature_in_geojson(geoconv, bad, says):
    write("a.geojson", geojson(feature("Point", [1, 2, 3]), bad))
    assert says in geoconv("convert a.geojson - --to utm", 1).stderr


def test_a_bad_point_in_gpx_is_a_bad_row(geoconv):
    write("a.gpx", gpx().replace('"-12.', '"-1x2.'))
    assert "line 4, point 2, column 'lat'" in geoconv("convert a.gpx o.csv --to utm", 1).stderr
    assert table(read(geoconv, "a.gpx", "--on-error drop"))["name"] == NAMES[:1]


def test_routes_links_and_quality_in_gpx():
    point = '<rtept lat="1" lon="2"><ele> 3 </ele><link href="u"><text>t</text></link>'
    point += "<name>&lt;a&gt;</name><sat>5</sat><hdop>0.8</hdop></rtept>"
    write("a.gpx", gpx(f"<rte><name>R</name>{point}</rte><rte>{point * 2}</rte>"))
    found = gc.read_file("a.gpx")
    assert found.select("^route.*$").rows() == [(0, 0, "R"), (1, 0, None), (1, 1, None)]
    assert found.row(0)[3:] == ("u", "t", "<a>", 5, 0.8, 1, 2, 3)


def test_every_sort_of_geometry(geoconv):
    features = [
        feature("Point", [1, 2], n="flat"),
        feature("MultiLineString", [[[1, 3, 5], [1, 4, 6]], [[1, 5, 7], [1, 6, 8]]], n="lines"),
        feature(None, None, n="nowhere"),
        feature("Polygon", [[[0, 0], [1, 0], [1, 1], [0, 0]]], n="area"),
        feature("MultiPoint", [[1, 7, 9]], n="many") | {"id": 41},
    ]
    write("a.geojson", geojson(*features))
    found = table(result := read(geoconv, "a.geojson"))
    assert found["n"] == ["flat", *["lines"] * 4, "nowhere", "many"]
    assert found["lat"] == ["2.0", "3.0", "4.0", "5.0", "6.0", "", "7.0"]
    assert found["h"] == ["", "5.0", "6.0", "7.0", "8.0", "", "9.0"]
    assert (found["line"], found["id"][-1]) == (["", "1", "1", "2", "2", "", ""], "41")
    assert "warning: left out its polygons: 1" in result.stderr
    write("a.geojson", geojson(features[3]))
    assert "only polygons" in geoconv("convert a.geojson - --to utm", 1).stderr


def test_points_with_no_heights_are_not_put_on_the_ellipsoid(geoconv):
    write("a.geojson", geojson(feature("Point", [8.5, 47.4])))
    assert "--height" in geoconv("convert a.geojson - --to ecef", 2).stderr
    result = geoconv("convert a.geojson - --to ecef --height 500")
    assert_close(points(result, "x,y,z"), by_proj(4979, 4978, [[47.4, 8.5, 500]]))


def test_the_old_crs_member_of_geojson(geoconv):
    def with_crs(name):
        crs = {"type": "name", "properties": {"name": name}}
        write("a.geojson", geojson(feature("Point", [5e5, 5e6, 1]), crs=crs))

    with_crs("urn:ogc:def:crs:EPSG::32632")
    expected = by_proj(32632, 4326, [[5e5, 5e6, 1]])
    assert_close(points(read(geoconv, "a.geojson"), "lat,lon,h"), expected)
    for unknown in ("urn:ogc:def:crs:EPSG::1", "local"):
        with_crs(unknown)
        assert "not understood" in geoconv("convert a.geojson - --to geodetic", 2).stderr
    assert_close(points(read(geoconv, "a.geojson", "--from EPSG:32632"), "lat,lon,h"), expected)


# Northing first, feet, Krovak's southing first, and westing first.
@pytest.mark.parametrize(
    ("code", "point"),
    [(31467, [50, 9]), (2263, [40.7, -74]), (5513, [50, 15]), (2053, [-26, 29]), (4807, [48, 2])],
)
def test_x_is_what_gdal_takes_it_for(code, point):
    local = frame(4326, shapely.points([[*point[::-1], 0]]), name=["a"]).to_crs(code)
    local.to_file("a.gpkg")
    expected = local.to_crs(local.crs.geodetic_crs if code != 4807 else 4275).get_coordinates()
    found = gc.read_file("a.gpkg", "geodetic", height_unit="m").select("lon", "lat")
    assert_close(found, expected, 1e-7)


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
@pytest.mark.parametrize("name", ["a.gpkg", "a.shp"])
def test_a_layer_with_no_crs_needs_from(geoconv, name):
    frame(None).to_file(name)
    assert "--from" in geoconv(f"convert {name} - --to utm", 2).stderr
    assert_close(points(read(geoconv, name, "--from geodetic"), "lat,lon,h"), LLH)


def test_attributes_may_stand_in_for_the_geometry(geoconv):
    frame(32632, lat=[1.0, 2], lon=[3.0, 4], alt=[5.0, 6]).to_file("a.gpkg")
    assert table(read(geoconv, "a.gpkg", "--columns lat,lon,alt"))["lon"] == ["3.0", "4.0"]
    assert table(read(geoconv, "a.gpkg", "--columns x,y,alt"))["h"] == ["5.0", "6.0"]


def test_a_shapefile_needs_its_other_files(geoconv):
    samples.save("a.shp")
    for other in ("a.shx", "a.dbf"):
        assert "give the .shp" in geoconv(f"convert {other} - --to utm", 1).stderr
    Path("a.dbf").write_bytes(Path("a.dbf").read_bytes()[:-30])
    assert "damaged" in geoconv("convert a.shp - --to utm", 1).stderr
    Path("a.dbf").unlink()
    assert "a.dbf is not beside it" in read(geoconv, "a.shp").stderr
    Path("a.shx").unlink()
    assert "a.shx" in geoconv("convert a.shp - --to utm", 1).stderr


@pytest.fixture
def server():
    """The address of a server on this machine, and the requests that reach it."""
    requests = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_error(404)

        do_HEAD = do_GET

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as mock:
        threading.Thread(target=mock.serve_forever, args=[0.01]).start()
        yield f"http://127.0.0.1:{mock.server_port}", requests
        mock.shutdown()


def test_nothing_is_fetched_and_no_link_is_followed(geoconv, server):
    url, requests = server
    write("other.csv", "lat,lon,h\n1,2,3\n")
    named = {"type": "name", "properties": {"name": url}}
    link = {"type": "link", "properties": {"href": url}}
    point = feature("Point", [1, 2, 3])
    layer = f'<OGRVRTLayer name="a"><SrcDataSource>{url}/a.json</SrcDataSource></OGRVRTLayer>'
    schema = 'xmlns:g="http://www.opengis.net/gml" '
    schema += f'xsi:schemaLocation="a {url}?request=DescribeFeatureType"'
    network = f"<NetworkLink><Link><href>{url}/b.kml</href></Link></NetworkLink>"
    styled = placemark("Point", "1,2,3").replace("<name>", f"<styleUrl>{url}/s#a</styleUrl><name>")
    entity = '?><!DOCTYPE gpx [<!ENTITY e SYSTEM "other.csv">]>'
    cases = [
        ("geojson", geojson(crs=link), 1),
        ("geojson", geojson(crs=link).replace("crs", r"\u0043RS"), 1),
        ("geojson", geojson(point | {"geometry": point["geometry"] | {"crs": link}}), 1),
        ("geojson", geojson(crs=named), 2),
        ("kml", kml(network + styled), 0),
        ("gpx", gpx().replace("<gpx ", f"<gpx {schema} "), 0),
        ("gpx", gpx().replace("?>", f'?><!DOCTYPE gpx SYSTEM "{url}/a.dtd">'), 0),
        ("gpx", gpx().replace("?>", entity).replace("007", "&e;"), 1),
        *((suffix, f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>", 1) for suffix in HEIGHTS),
    ]
    for suffix, text, status in cases:
        write(f"a.{suffix}", text)
        geoconv(f"convert a.{suffix} - --to utm", status)
    assert not requests


@pytest.mark.parametrize(("name", "module"), [("a.kml", "pyogrio"), ("a.xlsx", "fastexcel")])
def test_a_missing_extra_gives_one_line(geoconv, monkeypatch, name, module):
    samples.save(name)
    monkeypatch.setitem(sys.modules, module, None)
    (line,) = geoconv(f"convert {name} o.csv --to utm", 2).stderr.splitlines()
    assert 'pip install ".[gis]"' in line


def test_real_files(data):
    drive = gc.read_file(data / "field/visnjan.gpx")
    assert drive.height == 104
    assert drive.select("lat", "lon", "elevation").row(0) == (45.273518851, 13.7142099626, 211.15)
    rover = gc.read_file(data / "field/rover_rtk.kml", height=0)
    assert rover.height == 5395
    assert_close(np.array(rover.select("lat", "lon").row(0)), [35.165360868, 136.88140954], 0)
