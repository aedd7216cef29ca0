import dataclasses
import pickle

import numpy as np
import pytest

import geoconv as gc
from tests.datums.grid_writers import GEOID, HORIZONTAL, Patch, geotiff, gtx, nadcon, ntv2, patch
from tests.datums.peers import assert_near, by_proj, scattered, swapped
from tests.support import assert_same_bits

# PROJ rounds offsets to single precision again, in radians.
ROUNDING = 2e-5


def around(p, margin=0.3, count=3000):
    return scattered(*np.add(p.box, [-margin, margin, -margin, margin]), count=count)


def proj_shift(name, files, points, more=""):
    grids = ",".join(map(str, files))
    return swapped(by_proj(f"+proj={name} +grids={grids} {more}", swapped(points)))


def level(south, west, size, arcsec, **names):
    """A square with one offset to the north."""
    return Patch(south, west, size / 2, size / 2, np.full((3, 3, 2), [arcsec, 0], "f4"), **names)


@pytest.mark.parametrize("west", [10, -100, 176, -184])
@pytest.mark.parametrize("write", [ntv2, nadcon, geotiff])
def test_shifts_as_proj_does_and_inverts_exactly(write, west, tmp_path):
    p = patch(west=west)
    op, points = gc.GridShift(write(tmp_path / "grid", p)), around(p)
    there = op(points)
    assert_near(there, proj_shift("hgridshift", [ntv2(tmp_path / "peer.gsb", p)], points), ROUNDING)
    assert 0 < np.isnan(there[:, 0]).mean() < 0.5
    assert np.nanmax(abs(there[:, 1])) <= 180
    assert_near(op.inverse(there), points + 0 * there, 1e-8)


def test_nodes_and_edges_get_their_own_values(tmp_path):
    p = patch()
    rows, columns = np.indices(p.values.shape[:2]).reshape(2, -1)
    nodes = np.transpose([40 + rows / 2, 10 + columns / 4, rows])
    moved = nodes + np.pad(p.values.reshape(-1, 2).astype(float) / 3600, ((0, 0), (0, 1)))
    op = gc.GridShift(ntv2(tmp_path / "a.gsb", p))
    assert_near(op(nodes), moved, 1e-9)
    assert_near(op.inverse(moved), nodes, 1e-8)
    assert np.isnan(op.inverse([40, 12, 0])).all()  # its source would lie south of the grid


@pytest.mark.parametrize("write", [ntv2, geotiff])
def test_nested_subgrids_as_proj_chooses_them(write, tmp_path):
    patches = [
        patch(),
        patch(41, 11, spacing=0.25, seed=1, name="A", parent="ROOT"),
        patch(41.5, 12, spacing=0.0625, seed=2, name="AA", parent="A"),
        patch(40, 14.5, spacing=0.125, seed=3, name="B", parent="ROOT"),
        patch(43, 15, seed=4, name="OTHER"),
        patch(43, 15, spacing=0.25, seed=5, name="C", parent="OTHER"),
    ]
    file, points = write(tmp_path / "a.gsb", *patches), scattered(39, 48, 9, 22, count=20000)
    peer = geotiff(tmp_path / "peer.tif", *patches)  # PROJ 9.5 can crash on nested NTv2
    assert_near(gc.GridShift(file)(points), proj_shift("hgridshift", [peer], points), ROUNDING)


def test_a_child_may_come_before_its_parent(tmp_path):
    file = ntv2(tmp_path / "a.gsb", level(1, 1, 1, 72, name="A", parent="ROOT"), level(0, 0, 4, 36))
    assert_near(
        gc.GridShift(file)([[1.5, 1.5, 0], [3, 3, 0]]), [[1.52, 1.5, 0], [3.01, 3, 0]], 1e-9
    )


def test_the_inverse_chooses_the_subgrid_anew(tmp_path):
    file = ntv2(tmp_path / "a.gsb", level(0, 0, 4, 36), level(1, 1, 1, 45, name="A", parent="ROOT"))
    # The first lands beyond the child that moved it, and the second within one that did not.
    sources, targets = [[1.995, 1.5, 0], [0.995, 1.5, 0]], [[2.0075, 1.5, 0], [1.005, 1.5, 0]]
    assert_near(gc.GridShift(file).inverse(targets), sources, 1e-9)
    assert np.isnan(gc.GridShift(file).inverse([1.011, 1.5, 0])).all()  # nothing lands in the tear


def test_the_first_file_that_covers_a_point_is_used(tmp_path):
    ntv2(tmp_path / "a.gsb", level(0, 0, 2, 36))
    geotiff(tmp_path / "b.tif", level(1, 1, 2, 72))
    points = np.array([[0.5, 0.5, 0], [1.5, 1.5, 0], [2.5, 2.5, 0], [2.5, 0.5, 0]])
    for names, moves in [(["a.gsb", "b.tif"], [1, 1, 2]), (["b.tif", "a.gsb"], [1, 2, 2])]:
        moved = gc.GridShift(names, grid_dirs=tmp_path)(points) - points
        np.testing.assert_allclose(100 * moved[:, 0], [*moves, np.nan])


@pytest.mark.parametrize("method", ["bilinear", "biquadratic"])
def test_three_offsets_with_the_files_interpolation(method, tmp_path):
    items = HORIZONTAL | {"TYPE": "GEOGRAPHIC_3D_OFFSET", "interpolation_method": method}
    items |= {("DESCRIPTION", 2): "ellipsoidal_height_offset"}
    p = patch(bands=3)
    file, points = geotiff(tmp_path / "a.tif", p, items=items), around(p)
    there = proj_shift("gridshift", [file], points)
    assert_near(gc.GridShift(file)(points), there, ROUNDING)
    assert_near(
        swapped(gc.from_proj(f"+proj=gridshift +grids={file}")(swapped(points))), there, ROUNDING
    )
    flat = proj_shift("gridshift", [file], points, "+no_z_transform +interpolation=bilinear")
    op = gc.GridShift(file, interpolation="bilinear", horizontal_only=True)
    assert_near(op(points), flat, ROUNDING)
    # Biquadratic windows change halfway between nodes, where this rough grid would tear.
    points = points[(abs((points[:, :2] * [2, 4]) % 1 - 0.5) > 0.01).all(axis=1)]
    there = gc.GridShift(file)(points)
    assert_near(gc.GridShift(file).inverse(there), points + 0 * there, 1e-8)


def test_the_biquadratic_inverse_bridges_the_gap_where_the_window_changes(tmp_path):
    op = gc.GridShift(ntv2(tmp_path / "a.gsb", patch()), interpolation="biquadratic")
    offsets = np.linspace(-1e-4, 1e-4, 41)
    corners = [(41.25 + i / 2, 11.125 + j / 4, 0) for i in range(4) for j in range(8)]
    steps = np.stack(np.meshgrid(offsets, offsets, 0), -1).reshape(-1, 3)
    targets = (op(corners)[:, None] + steps).reshape(-1, 3)
    sources = op.inverse(targets)
    miss = abs(op(sources) - targets).max(axis=1)
    in_gap = miss > 1e-12
    assert 0.01 < in_gap.mean() < 0.9
    assert miss.max() < 0.5 / 3600  # these values are rough: a gap is up to half their range
    from_edge = abs((sources[in_gap, :2] * [2, 4]) % 1 - 0.5) / [2, 4]
    assert from_edge.min(axis=1).max() < 0.5 / 3600


@pytest.mark.parametrize("west", [10, 177, 291, -183])
@pytest.mark.parametrize("suffix", [".gtx", ".tif"])
def test_geoid_as_proj_has_it(suffix, west, tmp_path):
    p, file = patch(west=west, bands=1), tmp_path / f"geoid{suffix}"
    gtx(file, p) if suffix == ".gtx" else geotiff(file, p, items=GEOID)
    points = around(p)
    there = proj_shift("vgridshift", [file], points)
    assert_near(gc.Geoid(file)(points), there, 1e-8)
    assert_near(gc.Geoid(file).inverse(there), points + 0 * there, 1e-8)


@pytest.mark.parametrize("west", [-180, 0, -135])
def test_a_global_geoid_has_no_seam(west, tmp_path):
    values = np.tile(np.array([0, 10, 20, 40], "f4")[:, None], (3, 1, 1))
    geoid = gc.Geoid(gtx(tmp_path / "a.gtx", Patch(-90, west, 90, 90, values)))
    points = np.vstack([scattered(-90, 90, -720, 720), [[90, 180, 0], [-90, -180, 0]]])
    N = np.interp(points[:, 1], west + 90 * np.arange(4), [0, 10, 20, 40], period=360)
    np.testing.assert_allclose(geoid(points)[:, 2], points[:, 2] - N, rtol=0, atol=1e-11)


@pytest.mark.parametrize(
    ("suffix", "mark"), [(".gtx", -88.8888), (".gtx", 9999), (".tif", -32768), (".tif", -88.8888)]
)
def test_no_data_spoils_only_its_cells(suffix, mark, tmp_path):
    p, file = patch(bands=1), tmp_path / f"a{suffix}"
    p.values[2, 4] = mark
    gtx(file, p) if suffix == ".gtx" else geotiff(file, p, items=GEOID, no_data=mark)
    points = around(p, 0)
    beside = (abs(points[:, :2] - [41, 11]) < [0.5, 0.25]).all(axis=1)
    assert beside.any()
    np.testing.assert_array_equal(np.isnan(gc.Geoid(file)(points)).T, [beside] * 3)


def test_vertical_shift_adds_the_scaled_value(tmp_path):
    millimetres = dataclasses.replace(patch(), values=np.full((2, 2, 1), 1500))
    op = gc.VerticalShift(gtx(tmp_path / "a.gtx", millimetres), multiplier=0.001)
    assert op([40.1, 10.1, 7]).tolist() == [40.1, 10.1, 8.5]
    assert op.inverse([40.1, 10.1, 7]).tolist() == [40.1, 10.1, 5.5]


def test_heights_of_the_wrong_sort_do_not_join(tmp_path):
    file = gtx(tmp_path / "a.gtx", patch(bands=1))
    geoid, shift = gc.Geoid(file), gc.GridShift(ntv2(tmp_path / "a.gsb", patch()))
    for after in (geoid, gc.GeodeticToEcef(), shift >> gc.GeodeticToEcef()):
        with pytest.raises(ValueError, match="elevation"):
            geoid >> after
    chain, point = geoid >> shift >> gc.VerticalShift(file) >> geoid.inverse, [41, 12, 5]
    assert_same_bits(chain(point), geoid.inverse(gc.VerticalShift(file)(shift(geoid(point)))))


@pytest.mark.parametrize("interpolation", ["bilinear", "biquadratic"])
@pytest.mark.parametrize("count", [1, 3])
def test_wild_rows_are_nan_and_leave_the_others_alone(count, interpolation, tmp_path):
    patches = [patch(west=10 + 20 * i, name=str(i)) for i in range(count)]
    op = gc.GridShift(ntv2(tmp_path / "a.gsb", *patches), interpolation=interpolation)
    wild = [np.nan, np.inf, -np.inf, 1e308, -1e308, 2.0**63, 91, -1e-320]
    rows = [[lat, lon, 0] for lat in wild for lon in [*wild, 12]]
    rows += [[41, np.nan, 0], [41, np.inf, 0], [41, 12, np.inf], [41, 12, np.nan], [41, 372, 0]]
    for way in (op, op.inverse):
        result = way(rows)
        assert np.isnan(result[:-2]).all()
        assert_same_bits(result[-2:], way([41, 12, 0]) + np.array([[0, 0, np.nan], [0, 0, 0]]))


def test_travels_without_its_file_and_is_known_by_its_contents(tmp_path):
    op = gc.GridShift(ntv2(tmp_path / "a.gsb", patch()))
    geoid = gc.Geoid(gtx(tmp_path / "a.gtx", patch(bands=1)))
    assert len({op, gc.GridShift(geotiff(tmp_path / "b.tif", patch()))}) == 1
    assert op != gc.GridShift(ntv2(tmp_path / "a.gsb", patch(seed=1)))
    for file in tmp_path.iterdir():
        file.unlink()
    chain = geoid >> op.inverse
    assert repr(chain) == "Geoid('a.gtx') >> GridShift('a.gsb').inverse"
    assert_same_bits(pickle.loads(pickle.dumps(chain))(around(patch())), chain(around(patch())))
