"""The readers: each variant that a format allows, and files that are not what they claim."""

import contextlib
import dataclasses
import struct
import tracemalloc

import numpy as np
import pytest
import tifffile

import geoconv as gc
from tests.datums.grid_writers import GEOID, HORIZONTAL, geotiff, gtx, nadcon, ntv2, patch
from tests.datums.peers import assert_near, by_proj, scattered, swapped

P, FLAT = patch(), patch(bands=1)
CHILD = patch(41, 11, spacing=0.25, seed=1, name="A", parent="ROOT")
POINTS = scattered(*P.box)


def having(values, p=P):
    return dataclasses.replace(p, values=values)


@pytest.fixture
def plain(tmp_path):
    return gc.GridShift(ntv2(tmp_path / "plain.gsb", P))


def refused(file, words, kind=gc.GridShift):
    """It raises, naming the file and the cause, without allocating what the header asks for."""
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=words) as caught:
            kind(file)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()
    assert file.name in str(caught.value)


def test_byte_orders_and_spellings(plain, tmp_path):
    assert gc.GridShift(ntv2(tmp_path / "a.GSB", P, order=">")) == plain
    assert gc.GridShift(nadcon(tmp_path / "b", P, order=">").with_suffix(".los")) == plain
    for suffix in (".las", ".los"):
        (tmp_path / f"b{suffix}").rename(tmp_path / f"C{suffix.upper()}")
    assert gc.GridShift(tmp_path / "C.LAS") == plain


@pytest.mark.parametrize("unit", ["MINUTES", "DEGREES"])
def test_ntv2_units(unit, plain, tmp_path):
    assert_near(gc.GridShift(ntv2(tmp_path / "a.gsb", P, unit=unit))(POINTS), plain(POINTS), 2e-5)


def test_nadcon_spacing_of_a_minute_is_not_rounded(tmp_path):
    p = patch(spacing=1 / 30)
    assert gc.GridShift(nadcon(tmp_path / "a", p)) == gc.GridShift(geotiff(tmp_path / "a.tif", p))


@pytest.mark.parametrize(
    "options",
    [
        {"planarconfig": "contig"},
        {"tile": (16, 16), "compression": "zlib", "predictor": 3},
        {"rowsperstrip": 4, "compression": "lzw"},
        {"file": {"byteorder": ">"}},
        {"file": {"bigtiff": True}},
        {"keys": {1025: 1}},
        {"items": {}},
    ],
    ids=str,
)
def test_geotiff_layouts(options, plain, tmp_path):
    assert gc.GridShift(geotiff(tmp_path / "a.tif", P, **options)) == plain


@pytest.mark.parametrize(
    ("values", "items"),
    [
        (P.values * np.float32([1, -1]), {("positive_value", 1): "west"}),
        (P.values / 3600, {("UNITTYPE", 0): "degree", ("UNITTYPE", 1): "degree"}),
        (
            P.values[..., ::-1],
            {("DESCRIPTION", 1): "latitude_offset", ("DESCRIPTION", 0): "longitude_offset"},
        ),
        (np.dstack([P.values, P.values + 1]), {("DESCRIPTION", 2): "latitude_offset_accuracy"}),
        (
            np.rint((P.values - 2) * 1e8).astype("i4"),
            {(name, i): x for name, x in [("SCALE", 1e-8), ("OFFSET", 2)] for i in (0, 1)},
        ),
    ],
    ids=["west", "degrees", "order", "accuracies", "scaled"],
)
def test_geotiff_bands(values, items, plain, tmp_path):
    file = geotiff(tmp_path / "a.tif", having(values), items=HORIZONTAL | items)
    assert_near(gc.GridShift(file)(POINTS), plain(POINTS), 2e-5)


def test_geotiff_no_data_is_a_raw_value_and_feet_become_metres(tmp_path):
    raw = np.full((3, 3, 1), 3937, "u2")
    raw[0, 0] = 65535
    items = GEOID | {("SCALE", 0): 0.01, ("UNITTYPE", 0): "US survey foot"}
    geoid = gc.Geoid(geotiff(tmp_path / "a.tif", having(raw), items=items, no_data=65535))
    np.testing.assert_allclose(geoid([[40.1, 10.1, 0], [40.9, 10.4, 0]])[:, 2], [np.nan, -12])


@pytest.mark.parametrize("described", [True, False])
def test_the_sense_of_a_band_counts_where_proj_heeds_it(described, tmp_path):
    items = (HORIZONTAL if described else {}) | {("positive_value", 1): "west"}
    file = geotiff(tmp_path / "a.tif", P, items=items)
    theirs = swapped(by_proj(f"+proj=hgridshift +grids={file}", swapped(POINTS)))
    assert_near(gc.GridShift(file)(POINTS), theirs, 2e-5)


def test_a_subgrid_that_needs_its_parents_sense_is_refused(tmp_path):
    items = HORIZONTAL | {("positive_value", 1): "west"}
    refused(geotiff(tmp_path / "a.tif", P, CHILD, items=items, later={}), "no positive_value")


def test_offsets_of_h_may_have_a_page_of_their_own(tmp_path):
    """As in NADCON5's grids of Alaska."""
    later = {"TYPE": "ELLIPSOIDAL_HEIGHT_OFFSET", ("DESCRIPTION", 0): "ellipsoidal_height_offset"}
    later[("UNITTYPE", 0)] = "metre"
    file = geotiff(tmp_path / "a.tif", P, patch(bands=1, seed=2), later=later)
    theirs = swapped(by_proj(f"+proj=gridshift +grids={file}", swapped(POINTS)))
    # PROJ reads that page at the shifted point, but a third band at the given one, as we do both.
    heights = gtx(tmp_path / "a.gtx", patch(bands=1, seed=2))
    raising = f"+proj=vgridshift +grids={heights} +multiplier=1"
    theirs[:, 2] = by_proj(raising, swapped(POINTS))[:, 2]
    assert_near(gc.GridShift(file)(POINTS), theirs, 2e-5)


def test_later_pages_inherit_the_unit_of_bands_but_not_their_sense_or_scale(tmp_path):
    items = HORIZONTAL | {("positive_value", 1): "west", ("SCALE", 0): 2}
    items |= {("UNITTYPE", 0): "degree", ("UNITTYPE", 1): "degree"}
    root, child = having(P.values * [0.5, -1] / 3600), having(CHILD.values / 3600, CHILD)
    op = gc.GridShift(geotiff(tmp_path / "a.tif", root, child, items=items, later={}))
    assert_near(op(POINTS), gc.GridShift(ntv2(tmp_path / "a.gsb", P, CHILD))(POINTS), 2e-5)


def test_a_page_of_other_information_is_passed_over(plain, tmp_path):
    later = {("DESCRIPTION", i): f"{way}_offset_accuracy" for i, way in enumerate(["lat", "lon"])}
    assert gc.GridShift(geotiff(tmp_path / "a.tif", P, CHILD, later=later)) == plain


def test_pages_may_be_marked_as_pages(tmp_path):
    file = geotiff(tmp_path / "a.tif", P, CHILD, subfiletype=2)
    assert gc.GridShift(file) == gc.GridShift(ntv2(tmp_path / "a.gsb", P, CHILD))


@pytest.mark.parametrize(
    "placing",
    [
        [(33550, "d", 3, (0.25, -0.5, 0)), (33922, "d", 6, (0, 0, 0, 9.875, 39.75, 0))],
        [(34264, "d", 16, (0.25, 0, 0, 9.875, 0, 0.5, 0, 39.75, *[0] * 7, 1))],
    ],
    ids=["scale", "matrix"],
)
def test_rows_may_run_northwards(placing, tmp_path):
    file, keys = tmp_path / "a.tif", (1, 1, 1, 2, 1024, 0, 1, 2, 1025, 0, 1, 1)
    tifffile.imwrite(file, FLAT.values[..., 0], extratags=[*placing, (34735, "H", 12, keys)])
    assert gc.Geoid(file) == gc.Geoid(gtx(tmp_path / "a.gtx", FLAT))


def test_a_no_data_value_that_tifffile_cannot_parse_is_no_damage(tmp_path):
    raw = np.full((3, 3, 1), 12000, "i4")
    raw[0, 0] = 9999000
    items = GEOID | {("SCALE", 0): 0.001}
    geoid = gc.Geoid(geotiff(tmp_path / "a.tif", having(raw), items=items, no_data="9999000.0"))
    np.testing.assert_allclose(geoid([[40.1, 10.1, 0], [40.9, 10.4, 0]])[:, 2], [np.nan, -12])


WRITERS = {
    "a.gsb": lambda path: ntv2(path, P, CHILD),
    "a.las": lambda path: nadcon(path, P),
    "a.gtx": lambda path: gtx(path, FLAT),
    "plain.tif": lambda path: geotiff(path, P, CHILD),
    "packed.tif": lambda path: geotiff(path, P, CHILD, tile=(16, 16), compression="zlib"),
}


@pytest.mark.parametrize("name", WRITERS)
def test_every_truncation_is_refused(name, tmp_path):
    file = WRITERS[name](tmp_path / name)
    data = file.read_bytes()[: -16 if name == "a.gsb" else None]  # END holds nothing
    for size in [*range(0, len(data), 37), len(data) - 1]:
        file.write_bytes(data[:size])
        with pytest.raises(ValueError, match=f"cannot use the grid .*{name}"):
            (gc.Geoid if name == "a.gtx" else gc.GridShift)(file)


@pytest.mark.parametrize("name", WRITERS)
def test_random_damage_is_refused_or_gives_numbers_or_nan(name, tmp_path):
    file, rng = WRITERS[name](tmp_path / name), np.random.default_rng(0)
    data, read = np.fromfile(file, "u1"), 0
    for _ in range(250):
        damaged = data.copy()
        damaged[rng.integers(0, 600, 2)] = rng.choice([0, 1, 127, 128, 255], 2)
        damaged.tofile(file)
        with contextlib.suppress(ValueError):
            op = (gc.Geoid if name == "a.gtx" else gc.GridShift)(file)
            assert not np.isinf([op(POINTS), op.inverse(POINTS)]).any()
            read += 1
    assert 0 < read < 250


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"overview": {"NUM_OREC": 12}}, "NUM_OREC"),
        ({"overview": {"NUM_FILE": 0}}, "NUM_FILE"),
        ({"overview": {"NUM_FILE": 1}}, "more subgrids"),
        ({"overview": {"NUM_FILE": 2**31 - 1}}, "truncated"),
        ({"unit": "RADIANS"}, "GS_TYPE"),
        ({"header": {"GS_COUNT": 224}}, "do not fit"),
        ({"header": {"GS_COUNT": -225}}, "do not fit"),
        ({"header": {"LAT_INC": 0.0}}, "do not fit"),
        ({"header": {"S_LAT": np.nan}}, "do not fit"),
        ({"header": {"LAT_INC": 1.0, "LONG_INC": 1.0, "GS_COUNT": 14401 * 21601}}, "truncated"),
        ({"header": {"PARENT": "GONE"}}, "lacks the parent"),
        ({"header": {"PARENT": "ROOT"}}, "each other's parents"),
    ],
    ids=str,
)
def test_inconsistent_ntv2(options, words, tmp_path):
    refused(ntv2(tmp_path / "a.gsb", P, CHILD, **options), words)


def test_a_child_outside_its_parent(tmp_path):
    refused(ntv2(tmp_path / "a.gsb", P, dataclasses.replace(CHILD, west=30)), "outside its parent")


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        ({"rows": 10}, "truncated"),
        ({"rows": 8}, "bytes more"),
        ({"rows": -9}, "needs 2 by 2"),
        ({"rows": 10**5, "columns": 10**5, "dlat": 1e-5, "dlon": 1e-5}, "truncated"),
        ({"dlat": 0}, "degrees apart"),
        ({"dlon": -0.25}, "degrees apart"),
        ({"south": np.nan}, "latitudes"),
        ({"south": 400}, "latitudes"),
    ],
    ids=str,
)
def test_inconsistent_nadcon_and_gtx(wrong, words, tmp_path):
    refused(nadcon(tmp_path / "a", P, **wrong), words)
    refused(gtx(tmp_path / "a.gtx", FLAT, **wrong), words, gc.Geoid)


def test_nadcon_is_a_matching_pair_of_upright_grids(tmp_path):
    refused(nadcon(tmp_path / "a", P, angle=5), "angle 5")
    file = nadcon(tmp_path / "a", P)
    nadcon(tmp_path / "b", patch(west=11)).with_suffix(".los").replace(tmp_path / "a.los")
    refused(file, "different nodes")
    with pytest.raises(FileNotFoundError, match=r"b\.los"):
        gc.GridShift(tmp_path / "b.las")
    file.write_bytes(b"LASF" + bytes(400))
    refused(file, "not in a known format")


@pytest.mark.parametrize(
    ("items", "keys", "words"),
    [
        ({"TYPE": "DEFORMATION_MODEL"}, {}, "TYPE=DEFORMATION_MODEL"),
        ({"interpolation_method": "bicubic"}, {}, "bicubic"),
        ({("UNITTYPE", 0): "metre"}, {}, "UNITTYPE=metre"),
        ({("positive_value", 1): "north"}, {}, "positive_value=north"),
        ({("DESCRIPTION", 1): "easting_offset"}, {}, "no band of longitude_offset"),
        ({("constant_offset", 0): 5}, {}, "constant_offset"),
        ({("SCALE", 0): "big"}, {}, "damaged"),
        ({"TYPE": "<"}, {}, "damaged"),
        ({}, {1024: 1}, "no band of northing_offset"),
        ({}, {1024: 1, 3076: 9002}, "not in metres"),
        ({}, {2054: 9105}, "not in degrees"),
        ({}, {1025: None}, "GTRasterTypeGeoKey"),
    ],
    ids=str,
)
def test_geotiff_that_is_not_modelled(items, keys, words, tmp_path):
    refused(geotiff(tmp_path / "a.tif", P, items=HORIZONTAL | items, keys=keys), words)


@pytest.mark.parametrize("compression", [None, "zlib"])
@pytest.mark.parametrize(
    "tags",
    [
        {"ImageWidth": 60000, "ImageLength": 60000, "RowsPerStrip": 60000},
        {"ImageWidth": 26},
        {"ImageLength": 20},
        {"StripByteCounts": (0, 0)},
        {"StripOffsets": (10**6, 10**6)},
    ],
    ids=str,
)
def test_geotiff_with_dimensions_that_its_data_do_not_fill(tags, compression, tmp_path):
    file = geotiff(tmp_path / "a.tif", P, compression=compression)
    with tifffile.TiffFile(file, mode="r+") as tiff:
        for name, value in tags.items():
            tiff.pages[0].tags[name].overwrite(value)
    refused(file, "cannot use")


def test_geotiff_whose_pages_loop(tmp_path):
    file = geotiff(tmp_path / "a.tif", P, CHILD)
    with tifffile.TiffFile(file) as tiff:
        first, link = tiff.pages[0].offset, tiff.pages.next_page_offset
    data = bytearray(file.read_bytes())
    struct.pack_into("<I", data, link, first)
    file.write_bytes(data)
    refused(file, "loop|damaged|missing")


def test_a_grid_of_the_wrong_sort(tmp_path):
    geoid = geotiff(tmp_path / "a.tif", FLAT, items=GEOID)
    refused(geoid, "holds geoid heights, not horizontal")
    refused(geoid, "holds geoid heights", gc.VerticalShift)
    refused(ntv2(tmp_path / "a.gsb", P), "holds horizontal offsets, not geoid", gc.Geoid)


def test_given_folders_come_before_projs_and_a_missing_grid_names_them(tmp_path, monkeypatch):
    mine, projs = tmp_path / "mine", tmp_path / "projs"
    for seed, folder in enumerate([mine, projs]):
        folder.mkdir()
        ntv2(folder / "a.gsb", patch(seed=seed))
    monkeypatch.setenv("PROJ_USER_WRITABLE_DIRECTORY", str(projs))
    assert gc.GridShift("a.gsb", grid_dirs=[mine]) == gc.GridShift(mine / "a.gsb")
    assert gc.GridShift("a.gsb") == gc.GridShift(projs / "a.gsb") != gc.GridShift(mine / "a.gsb")
    with pytest.raises(FileNotFoundError, match=r"b\.gsb was not found in .*mine.*projs"):
        gc.GridShift("b.gsb", grid_dirs=[mine])
