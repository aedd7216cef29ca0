"""Machine code as plain object files, so that Numba is imported only to compile."""

from geoconv._engine.cache.fingerprints import fingerprint
from geoconv._engine.cache.routines import Routine
from geoconv._engine.cache.targets import target

__all__ = ["Routine", "fingerprint", "target"]
