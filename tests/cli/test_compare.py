import csv
import json
import re

import pytest
from click.testing import CliRunner

import geoconv as gc
from geoconv._cli import main

FEW = ["--methods", "auto, you", "--no-peers"]


def run(*arguments, status=0):
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == status, result.stderr
    return result


def test_methods_lists_every_method_with_its_source():
    text = run("methods").stdout
    for name, method in gc.METHODS.items():
        assert f"{name} (" in text
        assert method.citation in text
    assert "newton (iterative, iterations: 2, the same sequence as bowring)" in text


def test_the_three_forms_of_the_table():
    command = ["compare", "--count", 5000, *FEW]
    assert re.search(r"^you +approximate +[\d.]+ +1\.[34] µm", run(*command).stdout, re.M)
    from_csv = csv.DictReader(run(*command, "--format", "csv").stdout.splitlines())
    for rows in (from_csv, json.loads(run(*command, "--format", "json").stdout)):
        errors = {row["name"]: float(row["max_error_m"]) for row in rows}
        assert errors["auto"] < 3e-9
        assert errors["you"] == pytest.approx(1.4e-6, rel=0.05)


@pytest.mark.parametrize(
    "text", ["x,y,z\n0,0,0\n,,\n6378137,0,0\n", "lat,lon,h\n90,0,-6000000\n,,\n0,0,0\n"]
)
def test_the_users_file(tmp_path, text):
    (file := tmp_path / "points.csv").write_text(text)
    result = run("compare", file, *FEW, "--format", "json")
    assert {r["name"]: r["no_result"] for r in json.loads(result.stdout)} == {"auto": 0, "you": 1}
    assert "1 of 3" in result.stderr


def test_plots_are_not_overwritten_unasked(tmp_path):
    command = ["compare", "--count", 100, *FEW, "--plot", tmp_path / "a.png"]
    (maps := tmp_path / "a-maps.png").write_text("mine")
    assert "--overwrite" in run(*command, status=2).stderr
    assert maps.read_text() == "mine"
    run(*command, "--overwrite")
    assert [file.read_bytes()[1:4] for file in tmp_path.iterdir()] == [b"PNG", b"PNG"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--methods", "bowing"], "Did you mean"),
        (["--columns", "a,b,c"], "describe a FILE"),
        (["--threads", 0, "--count", 5], "threads must be"),
        (["nowhere.csv"], "nowhere.csv"),
    ],
)
def test_bad_usage(arguments, message):
    assert message in run("compare", *arguments, status=2).stderr
