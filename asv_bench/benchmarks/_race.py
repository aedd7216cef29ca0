"""Time geoconv beside its peers in one run, since only their ratio carries to other machines."""

import dataclasses
import os
import statistics
import time
from collections.abc import Callable

QUICK = bool(os.environ.get("GEOCONV_BENCH_QUICK"))
POINTS = 200_000 if QUICK else 4_000_000


@dataclasses.dataclass
class Race:
    """One job on the same points. Every contender allocates its output."""

    ours: Callable[[int], object]
    """Takes the count of threads."""
    peers: dict[str, Callable[[], object]]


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
    rounds, span = (1, 0) if QUICK else (5, 0.2)
    return statistics.median(seconds(job, span) / seconds(other, span) for _ in range(rounds))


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
        peers = list(self.race.peers.values())
        if len(peers) > 1 and not QUICK:  # only those near the best can turn out fastest
            times = [min(seconds(peer), seconds(peer)) for peer in peers]
            peers = [peer for peer, t in zip(peers, times, strict=True) if t < 1.5 * min(times)]
        return min(ratio(peer, lambda: self.race.ours(threads)) for peer in peers)

    track_times_the_fastest_peer.unit = "ratio"
