import math

import numpy as np
import pytest

import geoconv as gc
from geoconv._compare import entries, plots, table


def by_name(frame):
    return {row["name"]: row for row in frame.to_dicts()}


def test_known_errors_of_methods_and_peers():
    rows = by_name(gc.compare(band="orbit", count=3000, methods=["AUTO", "you", "czarnecki"]))
    assert rows.keys() == {"auto", "you", "czarnecki", *entries.PEERS}
    # Figures from an independent extended-precision study. pymap3d uses You's method.
    expected = {"you": 94, "pymap3d": 94, "pyerfa": 1e-3, "pyproj": 0.4}
    for name, error in expected.items():
        assert rows[name]["max_error_m"] == pytest.approx(error, rel=0.2)
    assert rows["transforms84"]["max_error_m"] < 1e-7
    assert 0 < rows["auto"]["rms_error_m"] < rows["auto"]["max_error_m"] < 18e-9
    assert rows["czarnecki"]["no_result"] > 2900
    assert max(rows[name]["times_fastest_peer"] for name in entries.PEERS) == 1


def test_the_users_own_points():
    points = [[6378137.0, 0, 0], [math.nan, 0, 0], [0, 0, 0]]
    for given in (points, tuple(np.array(points).T)):
        rows = by_name(gc.compare(given, methods=["auto", "bowring"], peers=False))
        assert [rows[name]["no_result"] for name in ("auto", "bowring")] == [0, 1]
        assert rows["bowring"]["max_error_m"] == 0
        assert rows["bowring"]["iterations"] == 2
        assert rows["auto"]["times_fastest_peer"] is None


@pytest.mark.parametrize("peer", entries.PEERS)
def test_each_peer_on_one_point_of_another_ellipsoid(peer):
    mars = gc.Ellipsoid(a=3396190, b=3376200)
    xyz = gc.geodetic_to_ecef([[30, 40, 500]], ellipsoid=mars)
    assert entries.enter(peer, xyz, mars).errors() < 1e-3


def test_a_peer_that_is_not_installed_is_left_out(monkeypatch):
    monkeypatch.setitem(entries.PEERS, "no_such_library", None)
    assert entries.installed_peers() == ["pyerfa", "transforms84", "pyproj", "pymap3d"]


def test_methods_that_do_not_suit_the_ellipsoid_are_left_out_unless_named():
    flat = gc.Ellipsoid(a=6378137, f=0.6)
    assert {"auto", "karney"} <= set(table._choose(None, flat)) < set(gc.METHODS)
    with pytest.raises(ValueError, match="does not reach round-off"):
        gc.compare(count=10, ellipsoid=flat, methods="series")


@pytest.mark.parametrize(
    ("points", "options", "message"),
    [
        (None, {"band": "moon"}, "unknown band"),
        (None, {"count": 0}, "count must be"),
        (None, {"methods": ["bowing"]}, "Did you mean 'bowring'"),
        (None, {"methods": [], "peers": False}, "nothing to compare"),
        (None, {"plot": "a.doc"}, "unknown kind of picture"),
        ([[1, 2, 3]], {"count": 5}, "not both"),
        ([[math.nan, 2, 3]], {}, "no finite point"),
    ],
)
def test_bad_requests(points, options, message):
    with pytest.raises(ValueError, match=message):
        gc.compare(points, **options)


@pytest.mark.parametrize("band", ["terrestrial", "far"])
def test_plots(tmp_path, band):
    gc.compare(band=band, count=200, methods=["czarnecki"], peers=False, plot=tmp_path / "a.svg")
    assert "czarnecki" in (tmp_path / "a.svg").read_text()
    assert "height, km" in (tmp_path / "a-maps.svg").read_text()


def test_lengths():
    metres = [0, 1.94e-9, 1.29e-4, 1e-3, 94.2, 3600, None]
    expected = ["0.0 nm", "1.9 nm", "129 µm", "1.0 mm", "94 m", "3.6 km", "no result"]
    assert list(map(plots.length, metres)) == expected
