"""Time geoconv beside its peers in one run, since only their ratio carries to other machines."""

import dataclasses
import functools
import os
import statistics
import time
from collections.abc import Callable
from pathlib import Path

QUICK = bool(os.environ.get("GEOCONV_BENCH_QUICK"))
POINTS = 200_000 if QUICK else 4_000_000
TURNS = 1 if QUICK else int(os.environ.get("GEOCONV_BENCH_TURNS") or 5)
THREADED = "transforms84"
"""The peer that always takes every core, and so does not count against one thread."""


@dataclasses.dataclass
class Race:
    """One job on the same points. Every contender allocates its output."""

    ours: Callable[[int], object]
    """Takes the count of threads."""
    peers: dict[str, Callable[[], object]]

    def speedups(self, counts):
        """For each count of threads, how many times as fast we are as the fastest peer."""
        span = 0 if QUICK else 0.1
        peers = {name: job for name, job in self.peers.items() if counts != [1] or name != THREADED}
        if len(peers) > 2 and not QUICK:  # only those near the best can turn out fastest
            times = {name: min(seconds(job), seconds(job)) for name, job in peers.items()}
            best = min(time for name, time in times.items() if name != THREADED)
            peers = {name: job for name, job in peers.items() if times[name] < 1.5 * best}
        ratios = {n: {name: [] for name in peers if n > 1 or name != THREADED} for n in counts}
        for _ in range(TURNS):
            theirs = {name: seconds(job, span) for name, job in peers.items()}
            for count in counts:
                ours = seconds(functools.partial(self.ours, count), span)
                for name, found in ratios[count].items():
                    found.append(theirs[name] / ours)
        return [min(map(statistics.median, ratios[count].values())) for count in counts]


def seconds(job, span=0.0):
    """The median time of `job` over one run, or over as many as fill `span` seconds."""
    times = []
    while not times or sum(times) < span:
        began = time.perf_counter()
        job()
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def ratio(job, other):
    """The time of `job` over that of `other`. They take turns, so that both meet any drift."""
    if not QUICK:
        job(), other()
    span = 0 if QUICK else 0.2
    return statistics.median(seconds(job, span) / seconds(other, span) for _ in range(TURNS))


def with_bytecode():
    """The environment of a process that keeps its bytecode, as an installed package has."""
    settings = os.environ | {"PYTHONPYCACHEPREFIX": str(Path("bytecode").absolute())}
    settings.pop("PYTHONDONTWRITEBYTECODE", None)
    return settings


class _Races:
    """Subclasses give `races`: for each job's name, a function from a count to a `Race`."""

    param_names = ("job", "threads")
    timeout = 600

    def __init_subclass__(cls):
        cls.params = (list(cls.races), [2] if QUICK else [1, 2])

    def setup(self, job, threads):
        self.race = self.races[job](POINTS)
        self.race.ours(threads)

    def time_geoconv(self, job, threads):
        self.race.ours(threads)

    def track_times_the_fastest_peer(self, job, threads):
        return self.race.speedups([threads])[0]

    track_times_the_fastest_peer.unit = "ratio"
