"""Time geoconv beside its peers in one run, since only their ratio carries to other machines."""

import dataclasses
import os
from collections.abc import Callable

from geoconv._compare import entries

QUICK = bool(os.environ.get("GEOCONV_BENCH_QUICK"))
POINTS = 200_000 if QUICK else 4_000_000


@dataclasses.dataclass
class Race:
    """One job on the same points. Every contender allocates its output."""

    ours: Callable[[int], object]
    """Takes the count of threads."""
    peers: dict[str, Callable[[], object]]


def best_seconds(job, budget=0.1 if QUICK else 1.0):
    return entries.best_seconds(job, budget)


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
        fastest = min(best_seconds(peer) for peer in self.race.peers.values())
        return fastest / best_seconds(lambda: self.race.ours(threads))

    track_times_the_fastest_peer.unit = "ratio"
