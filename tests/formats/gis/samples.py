"""Small files as other programs write them, all of the points `LLH`."""

import io
import json
import zipfile
from pathlib import Path

import geopandas
import shapely
import xlsxwriter
import xlwt

from tests.files import LLH, write

NAMES = ["007", "2024-05-01"]
ROWS = [[name, *point] for name, point in zip(NAMES, LLH.tolist(), strict=True)]
HEADER = ["name", "lat", "lon", "h"]


def frame(crs=4979, geometry=None, **columns):
    geometry = shapely.points(LLH[:, [1, 0, 2]]) if geometry is None else geometry
    return geopandas.GeoDataFrame(columns or {"name": NAMES}, geometry=geometry, crs=crs)


def gpx(body=None):
    body = body or "".join(
        f'<wpt lat="{lat}" lon="{lon}"><ele>{h}</ele><name>{name}</name></wpt>\n'
        for name, lat, lon, h in ROWS
    )
    root = '<gpx version="1.1" creator="test" xmlns="http://www.topografix.com/GPX/1/1">'
    return f'<?xml version="1.0"?>\n{root}\n{body}</gpx>\n'


def placemark(shape, coordinates, mode="", name=""):
    mode = mode and f"<altitudeMode>{mode}</altitudeMode>"
    shape = f"<{shape}>{mode}<coordinates>{coordinates}</coordinates></{shape}>"
    return f"<Placemark><name>{name}</name>{shape}</Placemark>\n"


def kml(body=None):
    body = body or "".join(
        placemark("Point", f"{lon},{lat},{h}", "absolute", name) for name, lat, lon, h in ROWS
    )
    spaces = 'xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="http://www.google.com/kml/ext/2.2"'
    return f'<?xml version="1.0"?>\n<kml {spaces}><Document>\n{body}</Document></kml>\n'


def feature(sort, coordinates, **properties):
    geometry = sort and {"type": sort, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def geojson(*features, **members):
    features = features or [feature("Point", [lon, lat, h], name=n) for n, lat, lon, h in ROWS]
    return json.dumps({"type": "FeatureCollection", **members, "features": features})


def zipped(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, text in members.items():
            archive.writestr(zipfile.ZipInfo(name), text)
    return buffer.getvalue()


def _ods(sheets):
    def cell(value):
        if isinstance(value, str):
            text = f"<text:p>{value}</text:p>"
            return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'
        number = "" if value is None else f' office:value-type="float" office:value="{value}"'
        return f"<table:table-cell{number}/>"

    tables = "".join(
        f'<table:table table:name="{name}">'
        + "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
        + "</table:table>"
        for name, rows in sheets.items()
    )
    spaces = " ".join(
        f'xmlns:{each}="urn:oasis:names:tc:opendocument:xmlns:{each}:1.0"'
        for each in ("office", "table", "text")
    )
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {spaces}>{body}</office:document-content>",
        }
    )


def workbook(name, **sheets):
    sheets = sheets or {"points": [HEADER, *ROWS]}
    if name.endswith(".ods"):
        return write(name, _ods(sheets))
    is_old = name.endswith(".xls")
    book = xlwt.Workbook() if is_old else xlsxwriter.Workbook(name)
    for title, rows in sheets.items():
        sheet = book.add_sheet(title) if is_old else book.add_worksheet(title)
        for down, row in enumerate(rows):
            for across, value in enumerate(row):
                sheet.write(down, across, value)
    return book.save(name) if is_old else book.close()


def save(name):
    """The sample of the format that `name` has."""
    suffix = Path(name).suffix
    if suffix in (".xlsx", ".xls", ".ods"):
        workbook(name)
    elif suffix == ".parquet":
        frame().to_parquet(name)
    elif suffix in (".gpkg", ".shp"):
        frame(4326).to_file(name)
    else:
        texts = {".gpx": gpx(), ".kml": kml(), ".geojson": geojson()}
        write(name, texts.get(suffix) or zipped({"doc.kml": kml()}))
