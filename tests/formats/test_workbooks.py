"""Workbooks are read by the rules of text."""

import datetime
from pathlib import Path

import numpy as np
import pytest
import xlsxwriter

import geoconv as gc
from tests.files import LLH, assert_close, points, table, write
from tests.formats.gis.samples import HEADER, NAMES, ROWS, workbook


@pytest.mark.parametrize("name", ["a.xlsx", "a.xls", "a.ods"])
def test_a_title_units_and_every_digit(geoconv, name):
    given = np.c_[np.radians(LLH[:, :2]), LLH[:, 2]].tolist()
    rows = [[text, *point, 12] for text, point in zip(NAMES, given, strict=True)]
    workbook(name, survey=[["Survey"], [None], [*HEADER, "n"], ["", "rad", "rad", "m"], *rows])
    Path(name).rename("a.dat")
    result = geoconv("convert a.dat - --to geodetic")
    assert_close(points(result, "lat,lon,h"), LLH, 1e-13)
    assert (table(result)["name"], table(result)["n"]) == (NAMES, ["12", "12"])


def test_sheets(geoconv):
    workbook("a.xlsx", notes=[["Made in", 2024]], empty=[], first=[HEADER, ROWS[0]])
    assert "took the sheet 'first'" in geoconv("convert a.xlsx - --to ecef").stderr
    workbook("a.xlsx", notes=[["a"]], first=[HEADER, ROWS[0]], second=[HEADER, ROWS[1]])
    assert "--layer: 'first', 'second'" in geoconv("convert a.xlsx - --to ecef", 2).stderr
    for layer in ("Second", "3"):
        assert gc.read_file("a.xlsx", layer=layer)["name"].to_list() == NAMES[1:]
    assert "its sheets are" in geoconv("convert a.xlsx - --to ecef --layer x", 2).stderr


def test_a_bad_cell_is_placed_by_its_row(geoconv):
    workbook("a.xlsx", points=[[None], [None], HEADER, ROWS[0], ["b", "north", 1, 2]])
    assert "line 5, column 'lat'" in geoconv("convert a.xlsx o.csv --to ecef", 1).stderr


def test_dates_formulas_and_angles_as_text():
    with xlsxwriter.Workbook("a.xlsx", {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["when", "lat", "lon", "h"])
        sheet.write_row(1, 0, [datetime.datetime(2024, 5, 1, 10), "47°30'N", "8°15'W"])
        sheet.write_formula(1, 3, "=2*250", None, 500)
    assert gc.read_file("a.xlsx").rows() == [("2024-05-01 10:00:00", 47.5, -8.25, 500)]


def test_text_that_was_pasted_into_one_column():
    workbook("a.xlsx", points=[["lat;lon;h"], ["47,5;8,25;500"]])
    assert gc.read_file("a.xlsx").rows() == [(47.5, 8.25, 500)]


def test_text_that_is_only_named_as_a_workbook():
    write("a.xls", "lat\tlon\th\n1\t2\t3\n")
    assert gc.read_file("a.xls").rows() == [(1, 2, 3)]
