"""Time geoconv beside its peers in one run, since only their ratio carries to other machines."""

import dataclasses
import os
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


def best_seconds(job, budget=0.1 if QUICK else 1.0):
    """The least time of `job` after a warm-up, over three runs or `budget` seconds."""
    job()
    times = []
    while len(times) < 3 or sum(times) < budget:
        began = time.perf_counter()
        job()
        times.append(time.perf_counter() - began)
    return min(times)


class _Races:
    """Subclasses give `races`: for each job's name, a function from a count to a `Race`."""

    param_names = ("job", "threads")
    timeout = 600

    def __init_subclass__(cls):
        cls.params = (list(cls.races), [1, 2])

    def setup(self, job, threads):
        self.race = self.races[job](POINTS)
        self.race.ours(threads)

    def time_geoconv(self, job, threads):
        self.race.ours(threads)

    def track_times_the_fastest_peer(self, job, threads):
        fastest = min(best_seconds(peer) for peer in self.race.peers.values())
        return fastest / best_seconds(lambda: self.race.ours(threads))

    track_times_the_fastest_peer.unit = "ratio"
