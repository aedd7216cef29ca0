"""EPSG's time-specific Helmert methods, which pyproj cannot run."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import geoconv as gc
from tests.datums.peers import by_proj

ITRF2008, PZ_90_11, ITRF2020, ITRF2000, SIRGAS_2000 = 5332, 7679, 9988, 4919, 4988
SAO_PAULO = np.array([[4005684.0, -4246237.0, -2533178.0]])


def test_the_example_of_guidance_note_7_2():
    """From ITRF2008 at 2005.0 to PZ-90.11 at 2013.9, by parameters that hold at 2010.0."""
    start, velocity = np.array([2845456.0813, 2160954.2453, 5265993.2296]), [-212, 124, 72]
    moved = start + 8.9 * np.divide(velocity, 1e4)
    expected = [2845455.8945, 2160954.3562, 5265993.2945]
    op = gc.from_crs(ITRF2008, PZ_90_11)
    assert (op.code, op.accuracy) == ("EPSG:7960", 0.004)
    assert_allclose(op(moved, epoch=2013.9), expected, rtol=0, atol=1e-4)
    assert_allclose(gc.from_crs(PZ_90_11, ITRF2008)(expected), moved, rtol=0, atol=1e-4)


def test_position_vector_parameters_are_used_only_when_named():
    assert "EPSG:9225" not in [each.code for each in gc.from_crs(4978, 4936).candidates]
    op, north_sea = gc.from_crs(4978, 4936, transformation=9225), [[3646e3, 383e3, 5201e3]]
    published = (
        "+proj=helmert +x=0.054 +y=0.051 +z=-0.085 +rx=0.0021 +ry=0.0126 +rz=-0.0204 +s=0.0025 "
        "+convention=position_vector"
    )
    expected = by_proj(published, np.array(north_sea))
    assert_allclose(op(north_sea, epoch=2014.81), expected, rtol=0, atol=1e-8)


def test_a_static_frame_takes_points_at_its_epoch_alone():
    op = pickle.loads(pickle.dumps(gc.from_crs(ITRF2020, SIRGAS_2000)))
    expected = by_proj("urn:ogc:def:coordinateOperation:EPSG::9994", SAO_PAULO, "INVERSE", 2000.4)
    assert_allclose(op(SAO_PAULO, epoch=2000.4), expected, rtol=0, atol=1e-6)
    for way in op, op.inverse:
        with pytest.raises(
            ValueError, match=r"only at the epoch 2000\.4.* of 1 point.*PlateMotion"
        ):
            way([*SAO_PAULO] * 2, epoch=[2000.4, 2024])
    with pytest.raises(ValueError, match="epoch is missing"):
        gc.from_crs(ITRF2000, SIRGAS_2000)(SAO_PAULO)
    back = gc.PlateMotion("SOAM", to_epoch=2000.4)
    moved = op(back(SAO_PAULO, epoch=2024), epoch=2000.4)
    assert_allclose((back >> op)(SAO_PAULO, epoch=2024), moved, rtol=0, atol=1e-8)
