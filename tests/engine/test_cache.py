"""Shipped, cached and newly compiled code, and the folders that hold it."""

import io
import os
import shutil
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from geoconv._engine import compiler, exact, inlined
from geoconv._engine.cache import fingerprint, folders, notice, routines, target, targets
from geoconv._engine.driver import DRIVE, DRIVE_PACKED
from geoconv._engine.stage import STAGES, Stage
from geoconv._geocentric import forward
from scripts.precompile import ship
from tests.support import ROOT, run_python

FORWARD = "import geoconv as gc; print(gc.geodetic_to_ecef([0, 90, 1]).tolist())\n"
ANSWER = "[0.0, 6378138.0, 0.0]\n"
COMPILED = "import sys; print('numba' in sys.modules)\n"
ENTRY = f"stage-{'0' * 32}.code"
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions, limits and fork")


@pytest.fixture(scope="module")
def drivers(tmp_path_factory):
    """Shipped code with the drivers only. They are slow to compile, and no different to cache."""
    folder = folders.Folder(tmp_path_factory.mktemp("shipped"))
    for routine in (DRIVE, DRIVE_PACKED):
        entry = routine.entry(target())
        folder.write(entry, routine._code(entry))
    return folder.path


def run(code, shipped, cache, **settings):
    start = "import pathlib; from geoconv._engine.cache import folders\n"
    start += f"folders.SHIPPED = pathlib.Path({str(shipped)!r})\n"
    return run_python(start + code, GEOCONV_CACHE_DIR=cache, **settings)


def test_shipped_cached_and_new_code_give_the_same_bits(drivers, tmp_path):
    code = """
import hashlib, numpy as np, geoconv as gc
llh = np.random.default_rng(0).uniform([-90, -400, -6e6], [90, 400, 1e7], (20_000, 3))
print(hashlib.sha256(gc.ecef_to_geodetic(gc.geodetic_to_ecef(llh))).hexdigest())
"""
    cache, shipped = tmp_path / "cache", shutil.copytree(drivers, tmp_path / "shipped")
    bits, compiled = run(code + COMPILED, drivers, cache).split()
    assert compiled == "True"
    assert run(code + COMPILED, drivers, cache).split() == [bits, "False"]
    for stage in STAGES.values():
        if (cache / stage.entry(target())).exists():
            ship(stage, [target()], folders.Folder(shipped))
    assert run(code + COMPILED, shipped, tmp_path / "empty").split() == [bits, "False"]
    assert not (tmp_path / "empty").exists()


def test_processes_fill_an_empty_cache_together_and_mend_it(drivers, tmp_path):
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda _: run(FORWARD, drivers, tmp_path), range(4))) == [ANSWER] * 4
    assert {file.suffix for file in tmp_path.iterdir()} == {".code"}
    assert run(FORWARD + COMPILED, drivers, tmp_path) == ANSWER + "False\n"

    (entry,) = tmp_path.glob("about_axis-*")
    entry.write_bytes(entry.read_bytes()[:500])
    assert run(FORWARD + COMPILED, drivers, tmp_path) == ANSWER + "True\n"
    assert run(FORWARD + COMPILED, drivers, tmp_path) == ANSWER + "False\n"


@posix
def test_a_full_disk(drivers, tmp_path):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))\n"
    assert run(limit + FORWARD, drivers, tmp_path, PYTHONDONTWRITEBYTECODE=1) == ANSWER
    assert list(tmp_path.iterdir()) == []


def test_a_read_only_home(drivers, tmp_path):
    home = tmp_path / "home"
    home.touch()  # permissions do not stop root, but a file in the folder's place stops anyone
    settings = {"HOME": home, "USERPROFILE": home, "XDG_CACHE_HOME": "", "NUMBA_CACHE_DIR": ""}
    assert run(FORWARD, drivers, "", cwd=tmp_path, **settings) == ANSWER
    assert list(tmp_path.iterdir()) == [home]


@posix
def test_a_fork_while_other_threads_compile(drivers, tmp_path):
    code = f"""
import os, signal, sys, threading, time, geoconv as gc
threads = [threading.Thread(target=gc.geodetic_to_ecef, args=[[0, 0, 0]]) for _ in range(4)]
for thread in threads:
    thread.start()
while "numba" not in sys.modules:
    time.sleep(0.001)
if not (child := os.fork()):
    signal.alarm(200)
    {FORWARD}
    sys.stdout.flush()
    os._exit(0)
print(os.waitpid(child, 0)[1])
"""
    assert run(code, drivers, tmp_path) == ANSWER + "0\n"


def test_an_edit_changes_the_keys_of_the_code_that_it_reaches_and_no_others(tmp_path):
    shutil.copytree(ROOT / "geoconv", tmp_path / "geoconv", ignore=lambda *_: ["__pycache__"])
    code = """
from geoconv._engine.cache import target
from geoconv._engine.stage import STAGES
from geoconv._geocentric.forward import about_axis, to_meridian
print(*(STAGES[formula].entry(target()) for formula in (about_axis, to_meridian)))
"""
    before = run_python(code, cwd=tmp_path, PYTHONDONTWRITEBYTECODE=1).split()
    assert before[0] == STAGES[forward.about_axis].entry(target())
    for path, old, new, changes in [
        ("_geocentric/forward.py", "p * cs, p * sn", "p * sn, p * cs", [True, False]),
        ("_vecmath/circular.py", "COS_DEGREES), 1.0)", "COS_DEGREES), 2.0)", [True, True]),
        ("_vecmath/coefficients.py", "SIN_DEGREES = (\n", "SIN_DEGREES = (0.0,\n", [True, True]),
        ("_engine/primitives.py", '"llvm.sqrt"', '"llvm.fabs"', [False, True]),
        ("_engine/compiler/loop.py", "GROUP // 4", "GROUP // 8", [True, True]),
    ]:
        file = tmp_path / "geoconv" / path
        file.write_text(file.read_text("utf-8").replace(old, new), "utf-8")
        after = run_python(code, cwd=tmp_path, PYTHONDONTWRITEBYTECODE=1).split()
        assert [a != b for a, b in zip(before, after, strict=True)] == changes, path
        before = after


def test_the_key_tells_fused_arithmetic_from_exact():
    def formula():
        return lambda x: x * x + 1

    assert fingerprint(inlined(formula())) == fingerprint(inlined(formula()))
    assert fingerprint(inlined(formula())) != fingerprint(exact(formula()))


def test_the_key_covers_the_processor_the_compiler_and_its_settings(monkeypatch):
    assert DRIVE.entry(target()) != DRIVE.entry(target()._replace(features="+sse2"))
    toolchain = routines._toolchain.__wrapped__
    keys = [toolchain()]
    monkeypatch.setenv("NUMBA_BOUNDSCHECK", "1")
    keys.append(toolchain())
    monkeypatch.setattr("llvmlite.__version__", "0.1")
    keys.append(toolchain())
    monkeypatch.setattr(routines, "_numba_version", lambda: "0.1")
    assert len({*keys, toolchain()}) == 4


def test_a_processor_takes_the_best_level_that_it_can_run():
    avx512, avx2 = targets.levels("x86_64-unknown-linux-gnu")
    assert targets.best_for(avx2._replace(cpu="new", features=avx512.features + ",+gfni")) == avx512
    partly = avx512._replace(cpu="knl", features=avx512.features.replace("+avx512vl", "-avx512vl"))
    assert targets.best_for(partly) == avx2
    older = avx2._replace(cpu="older", features=avx2.features.replace("+fma", "-fma"))
    assert targets.best_for(older) == older


def test_the_build_finds_every_stage_with_only_numpy_and_numba():
    code = """
import importlib, pkgutil, sys, geoconv
from geoconv._engine.cache.routines import ROUTINES
from scripts.precompile import built_in
absent = ["click", "polars", "pyarrow", "pyproj", "tqdm"]
sys.modules.update(dict.fromkeys(absent))
found = built_in()
for name in absent:
    del sys.modules[name]
for module in pkgutil.walk_packages(geoconv.__path__, "geoconv."):
    importlib.import_module(module.name)
print([each.function.__module__ for each in ROUTINES if each not in found], len(found) > 100)
"""
    assert run_python(code) == "[] True\n"


def test_code_that_needs_numba_at_run_time_is_not_kept(tmp_path, monkeypatch):
    def emit(*arguments, real=compiler.emit):
        return real(*arguments)[0], False

    monkeypatch.setenv("GEOCONV_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(compiler, "emit", emit)
    assert Stage(inlined(lambda x: x + 41.5), ("x",)).address
    assert list(tmp_path.iterdir()) == []


def test_a_damaged_or_foreign_entry_is_not_read(tmp_path):
    folder = folders.Folder(tmp_path)
    folder.write(ENTRY, b"code")
    assert folder.read(ENTRY) == b"code"
    whole = (tmp_path / ENTRY).read_bytes()
    (tmp_path / f"other_{ENTRY}").write_bytes(whole)
    assert folder.read(f"other_{ENTRY}") is None
    flipped = [whole[:i] + bytes([whole[i] ^ 1]) + whole[i + 1 :] for i in range(len(whole))]
    for damaged in [b"", whole[:-1], whole + b"\0", *flipped]:
        (tmp_path / ENTRY).write_bytes(damaged)
        assert folder.read(ENTRY) is None


@posix
def test_a_shared_folder_is_used_only_if_it_is_named(tmp_path, monkeypatch):
    for name in ("GEOCONV_CACHE_DIR", "NUMBA_CACHE_DIR"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    own = tmp_path / "geoconv"
    folders.users().write(ENTRY, b"code")
    assert (own.stat().st_mode & 0o777, folders.users().read(ENTRY)) == (0o700, b"code")
    anothers = SimpleNamespace(st_uid=os.geteuid() + 1, st_mode=0o700)
    assert not folders.users().trusts(anothers)
    for path, shared, private in [(own / ENTRY, 0o664, 0o644), (own, 0o777, 0o700)]:
        path.chmod(shared)
        assert folders.users().read(ENTRY) is None
        path.chmod(private)
    own.chmod(0o777)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    assert folders.users().read(ENTRY) == b"code"
    monkeypatch.setenv("GEOCONV_CACHE_DIR", str(tmp_path / "chosen"))
    assert folders.users().path == tmp_path / "chosen"


def test_pruning_keeps_the_entries_in_use_and_the_users_own_files(tmp_path):
    folder, names = folders.Folder(tmp_path), [f"{i}{ENTRY}" for i in range(5)]
    (tmp_path / "notes.code").write_bytes(bytes(1000))
    for i, name in enumerate(names):
        folder.write(name, bytes(68))  # 100 bytes with its checksum
        os.utime(tmp_path / name, (1000 + i, 1000 + i))
    folder.read(names[0])
    folder.prune(250)
    assert {file.name for file in tmp_path.iterdir()} == {names[0], names[4], "notes.code"}


@pytest.mark.parametrize(("terminal", "patience", "lines"), [(1, 0, 1), (0, 0, 0), (1, 600, 0)])
def test_a_long_compile_is_announced_once_on_a_terminal(monkeypatch, terminal, patience, lines):
    stderr = io.StringIO()
    stderr.isatty = lambda: terminal
    monkeypatch.setattr("sys.stderr", stderr)
    for name, value in {"PATIENCE": patience, "_spent": 0, "_UNSAID": threading.Lock()}.items():
        monkeypatch.setattr(notice, name, value)
    for _ in range(2):
        with notice.compiling():
            time.sleep(0.05)
            while lines and not stderr.getvalue().endswith("\n"):
                time.sleep(0.01)
    assert stderr.getvalue() == "geoconv: compiling on first use...\n" * lines
