"""`where`, `switch` and `tally`, against the same steps done row by row."""

import ctypes
import dataclasses
import threading
from types import SimpleNamespace

import numpy as np
import pytest

from geoconv._engine import (
    Program,
    Step,
    copy,
    evaluate,
    fill,
    rename,
    stage,
    step,
    tally,
    tallying,
    where,
)
from geoconv._engine.switch import switch
from geoconv._engine.ufunc import make_ufunc


@stage("a")
def mix(a: float, b: float, *, k: float) -> float:
    return a - b + k


@dataclasses.dataclass(frozen=True)
class Key:
    name: str
    heard: list = dataclasses.field(default_factory=list, compare=False)

    def announce(self, rows):
        self.heard.append((rows, threading.get_ident()))
        if self.name == "fatal":
            raise LookupError(f"{rows} rows")


def random_steps(rng, depth):
    """Steps on the lanes a to d, and a function that does the same to a dict of arrays."""
    steps, plain = [], []
    for _ in range(rng.integers(1, 5)):
        p, q = (str(name) for name in rng.permutation(list("abcd"))[:2])
        kind = rng.integers(-1, 6 if depth else 4)
        if kind == -1:
            value = float(rng.integers(3))
            steps += fill(**{p: value})
            plain.append(lambda v, on, n, p=p, k=value: v.update({p: np.full_like(v[p], k)}))
        elif kind == 0:
            steps.append(step(mix, k=1).on(a=p, b=q))
            plain.append(lambda v, on, n, p=p, q=q: v.update({p: v[p] - v[q] + 1}))
        elif kind == 1:
            steps.append(rename(**{p: q, q: p}))
            plain.append(lambda v, on, n, p=p, q=q: v.update({p: v[q], q: v[p]}))
        elif kind == 2:
            steps += copy(**{p: q})
            plain.append(lambda v, on, n, p=p, q=q: v.update({p: v[q]}))
        elif kind == 3:
            steps.append(tally(p, Key(q)))
            plain.append(lambda v, on, n, p=p, q=q: n.update({q: n[q] + (on & (v[p] != 0)).sum()}))
        else:
            body, inner = random_steps(rng, depth - 1)
            into = [n for n in sorted({n for s in body for n in s.writes}) if rng.random() < 0.7]
            steps += where(p, body, into=into)

            def block(v, on, n, p=p, inner=inner, into=into):
                mask, own = v[p] != 0, dict(v)
                inner(own, on & mask, n)
                v.update({name: np.where(mask, own[name], v[name]) for name in into})

            plain.append(block)
    return steps, lambda *state: [each(*state) for each in plain]


def test_random_nests_of_blocks():
    rng = np.random.default_rng(0)
    for _ in range(400):
        steps, plain = random_steps(rng, 4)
        columns = rng.integers(-1, 2, (4, 523)) * (rng.random((4, 523)) < rng.choice([0.004, 1]))
        expected, counted = dict(zip("abcd", columns, strict=True)), dict.fromkeys("abcd", 0)
        plain(expected, np.ones(523, bool), counted)
        with tallying() as counts:
            found = evaluate(Program(steps, "abcd", "abcd"), list(columns))
        assert np.array_equal(found, list(expected.values()))
        assert dict(counts) == {Key(name): rows for name, rows in counted.items() if rows}


def test_random_switches():
    rng = np.random.default_rng(1)
    for _ in range(300):
        count, rows = rng.integers(1, 9), rng.choice([1, 17, 523])
        bodies, plains = zip(*(random_steps(rng, 2) for _ in range(count)), strict=True)
        hands_on = rng.random(count) < 0.4
        branches = [b + copy(choice="d") * int(h) for b, h in zip(bodies, hands_on, strict=True)]
        columns = rng.integers(-1, count + 1, (5, rows))
        alike = rng.random((5, rows)) < rng.choice([0, 0.996, 1], (5, 1))
        *columns, choice = given = np.where(alike, columns[:, :1], columns)
        expected, counted = np.array(columns), dict.fromkeys("abcd", 0)
        choice = np.where((choice > 0) & (choice < count), choice, 0)
        for number, plain in enumerate(plains):
            lanes, on = dict(zip("abcd", columns, strict=True)), choice == number
            plain(lanes, on, counted)
            expected[:2, on] = lanes["a"][on], lanes["b"][on]
            later = hands_on[number] & (lanes["d"] > number) & (lanes["d"] < count)
            choice = np.where(on & later, lanes["d"], choice)
        steps = [switch(branches, into="ab")]
        if rng.random() < 0.5:  # the same switch in each branch of another
            inner = [steps[0].on(choice="inner")]
            steps = [*copy(inner="choice", choice="c"), switch([inner, inner], into="ab")]
        program = Program(steps, [*"abcd", "choice"], "abcd")
        with tallying() as counts:
            assert np.array_equal(evaluate(program, list(given)), expected)
        assert dict(counts) == {Key(name): rows for name, rows in counted.items() if rows}


def test_an_inner_block_is_skipped_by_its_own_mask():
    tiles = []
    spy = ctypes.CFUNCTYPE(None, *[ctypes.c_int64] * 3)(lambda *_: tiles.append(1))
    watched = SimpleNamespace(address=ctypes.cast(spy, ctypes.c_void_p).value, constants={})
    inner = where("c", [Step(watched, ("a",), ("a",))], into=["a"])
    program = Program(where("b", inner, into=["a"]), "abc", "a")
    rows = np.arange(1000)
    evaluate(program, [1, rows != 300, (rows == 130) | (rows == 300)])
    assert len(tiles) == 1


def test_many_blocks_share_their_lanes():
    steps = []
    for i in range(40):
        body = [*fill(**{f"t{i}.{j}": j for j in range(12)}), step(mix, k=i).on(b=f"t{i}.5")]
        steps += [*copy(**{f"m{i}": "b"}), *where(f"m{i}", body, into=["a"])]
    program = Program(steps, "ab", "a")
    assert program.lanes <= 6
    assert evaluate(program, [0, [0, 1]])[0].tolist() == [0, sum(range(40)) - 200]


def test_a_block_moves_to_other_lanes():
    (block,) = where("m", [step(mix, k=0)], into=["a"])
    program = Program([block.on(a="b", b="a", m="n")], "abn", "ab")
    assert np.array_equal(evaluate(program, [1, 5, [0, 1]]), [[1, 1], [5, 4]])


@pytest.mark.parametrize(("rows", "threads"), [(1, 1), (17, 1), (400_003, 1), (400_003, 5)])
@pytest.mark.parametrize("dtype", ["f8", "f2"])
def test_a_tally_is_announced_once_to_the_caller(rows, threads, dtype):
    key, silent = Key("odd"), Key("none")
    lane = np.resize(np.array([2, 0, np.nan, -0.0, -np.inf], dtype), rows)
    program = Program([tally("a", key), tally("b", silent), tally("a", Key("odd"))], "ab", "a")
    evaluate(program, [lane, 0], threads=threads)
    assert key.heard == [(2 * (abs(lane) > 0).sum(), threading.get_ident())]
    assert silent.heard == []


@pytest.mark.parametrize("rows", [3, 5000])
@pytest.mark.parametrize("way", ["packed", "ufunc"])
def test_the_other_ways_in_announce_too(way, rows):
    def run(key):
        program, points = Program([tally("b", key)], "abc", "abc"), np.ones((rows, 3))
        points[1] = 0
        if way == "packed":
            program.run_packed(points.ravel(), points.ravel())
        else:
            make_ufunc(program, "f", "", [3], False)(points)

    run(key := Key("soft"))
    assert key.heard == [(rows - 1, threading.get_ident())]
    with pytest.raises(LookupError, match=f"{rows - 1} rows"):
        run(Key("fatal"))
    with tallying() as counts:
        run(Key("fatal"))
        run(Key("fatal"))
    assert counts == {Key("fatal"): 2 * (rows - 1)}
