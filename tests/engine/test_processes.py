"""Imports, threads, fork and signals, each in real processes."""

import os
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest

import geoconv as gc
from geoconv._engine import threads
from tests.support import assert_same_bits, environment, run_python

posix = pytest.mark.skipif(os.name != "posix", reason="needs fork and POSIX signals")


def test_import_loads_and_compiles_nothing_else():
    code = (
        "import sys, numpy; before = set(sys.modules); import geoconv\n"
        "vars(geoconv); from geoconv._engine.stage import STAGES\n"
        "new = {name.partition('.')[0] for name in set(sys.modules) - before}\n"
        "print(new - set(sys.stdlib_module_names) - {'numpy'})\n"
        "print([s for s in STAGES.values() if 'address' in vars(s)])"
    )
    assert run_python(code) == "{'geoconv'}\n[]\n"


def test_a_part_is_loaded_when_one_of_its_names_is_used():
    code = """
import sys, geoconv as gc
print([f"geoconv.{part}" in sys.modules for part in ("_projections", "_datums", "_crs")])
print(gc.Utm.__name__, [name for name in sys.modules if "oblique" in name or "_datums" in name])
print(gc.Helmert.__name__, hasattr(gc, "find_shift"), "Molodensky" in vars(gc))
"""
    assert run_python(code) == "[False, False, False]\nUtm []\nHelmert False True\n"


@posix
def test_a_forked_child_after_a_threaded_call():
    code = """
import os, signal, numpy as np, geoconv as gc
llh = np.random.default_rng(0).uniform(0, 90, (500_000, 3))
expected = gc.geodetic_to_ecef(llh, threads=2)
if not (child := os.fork()):
    signal.alarm(120)
    os._exit(0 if (gc.geodetic_to_ecef(llh, threads=2) == expected).all() else 1)
print(os.waitpid(child, 0)[1])
"""
    assert run_python(code) == "0\n"


def test_first_calls_from_many_threads():
    code = """
from concurrent.futures import ThreadPoolExecutor
import numpy as np, geoconv as gc
xyz = np.random.default_rng(0).normal(0, 7e6, (200_000, 3))
def convert(i):
    return gc.ecef_to_geodetic(xyz[: [5, None][i % 2]], method=["auto", "karney"][i % 4 // 2])
with ThreadPoolExecutor(16) as pool:
    together = list(pool.map(convert, range(32)))
print(all((found == convert(i)).all() for i, found in enumerate(together)))
"""
    assert run_python(code) == "True\n"


@posix
@pytest.mark.parametrize("count", [1, 2])
def test_ctrl_c_stops_a_long_call(count):
    code = f"""
import signal, threading, time, numpy as np, geoconv as gc
signal.signal(signal.SIGINT, signal.default_int_handler)
slow = gc.EcefToGeodetic(method="seemkooei", iterations=1000)
out = np.zeros((20_000_000, 3))
def announce():
    while not out[0, 0]:
        time.sleep(0.001)
    print("running", flush=True)
threading.Thread(target=announce, name="watcher").start()
try:
    slow(np.broadcast_to([4e6, 3e6, 4e6], out.shape), out=out, threads={count})
except KeyboardInterrupt:
    print(out[-1, 0], [t for t in threading.enumerate() if t.name == "geoconv"])
"""
    command = [sys.executable, "-c", code]
    with subprocess.Popen(command, env=environment(), stdout=subprocess.PIPE, text=True) as child:
        assert child.stdout.readline() == "running\n"
        child.send_signal(signal.SIGINT)
        assert child.stdout.read() == "0.0 []\n"


@posix
@pytest.mark.parametrize("moment", ["starting", "waiting"])
def test_ctrl_c_leaves_no_thread_writing(moment):
    code = f"""
import signal, threading, time
from geoconv._engine.threads import SMALL, run_blocks
signal.signal(signal.SIGINT, signal.default_int_handler)
main, began, ended = threading.main_thread(), threading.Event(), threading.Event()
def work(start, stop):
    if threading.current_thread() is main:
        began.wait()
        return
    began.set()
    for _ in range(2):
        time.sleep(0.1)
        signal.pthread_kill(main.ident, signal.SIGINT)
    time.sleep(0.1)
    ended.set()
if {moment == "starting"}:
    start = threading.Thread.start
    threading.Thread.start = lambda self: (start(self), ended.wait())
try:
    run_blocks(work, 2 * SMALL, 2)
except KeyboardInterrupt:
    print(ended.is_set())
"""
    assert run_python(code) == "True\n"


@pytest.mark.parametrize(
    ("cpu", "features"), [("haswell", "+avx2,+fma"), ("nehalem", "+sse4.2"), ("x86-64", "+sse2")]
)
def test_older_processors_are_as_accurate(cpu, features):
    if "+avx2" not in gc._engine.cache.target()[2]:
        pytest.skip("needs an x86 processor that can run what the older ones do")
    code = """
import geoconv as gc
from geoconv._compare.reference import position_error
from geoconv._compare.samples import sample_ecef, sample_geodetic
wgs84 = gc.Ellipsoid("WGS84")
for band in ("terrestrial", "orbit", "deep"):
    xyz = sample_ecef(band, 50_000, wgs84)
    print(position_error(xyz, gc.ecef_to_geodetic(xyz), wgs84).max())
llh = sample_geodetic("terrestrial", 50_000, wgs84)
print(position_error(gc.geodetic_to_ecef(llh), llh, wgs84).max())
"""
    errors = run_python(code, NUMBA_CPU_NAME=cpu, NUMBA_CPU_FEATURES=features).split()
    assert (np.array(errors, float) <= [3e-9, 18e-9, 5e-9, 4e-9]).all()


@pytest.mark.parametrize(("rows", "expected"), [(1000, 1), (10_000_000, 3)])
def test_the_environment_sets_the_threads_of_large_calls(monkeypatch, rows, expected):
    monkeypatch.setenv("GEOCONV_THREADS", "3")
    seen, barrier = set(), threading.Barrier(expected)

    def work(start, stop):
        if threading.get_ident() not in seen:
            seen.add(threading.get_ident())
            barrier.wait(60)

    threads.run_blocks(work, rows, None)
    assert len(seen) == expected


@pytest.mark.parametrize("count", [0, -1, 1.5, True, "2"])
def test_a_bad_count_of_threads_is_refused(count):
    with pytest.raises(ValueError, match="threads must be"):
        gc.geodetic_to_ecef([0, 0, 0], threads=count)


def test_a_bad_setting_is_named(monkeypatch):
    monkeypatch.setenv("GEOCONV_THREADS", "many")
    with pytest.raises(ValueError, match=r"GEOCONV_THREADS.*'many'"):
        gc.geodetic_to_ecef(np.zeros((500_000, 3)))


def test_a_process_that_can_start_no_thread_still_converts(monkeypatch):
    def refuse(self):
        raise RuntimeError("can't start new thread")

    llh = np.random.default_rng(0).uniform(0, 90, (500_000, 3))
    expected = gc.geodetic_to_ecef(llh, threads=1)
    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert_same_bits(gc.geodetic_to_ecef(llh, threads=4), expected)
