"""PROJ strings and CRS codes as operations. See docs/crs.md.

Other parts of geoconv may also use the pieces of `from_crs`, which puts points where this does:

    to_geodetic(a) >> datum_shift(a, b) >> to_geodetic(b).inverse

- `to_geodetic(crs)` gives Greenwich (lat, lon, height in metres) on the CRS's own ellipsoid.
  The height is "elevation" for a compound CRS, "h" for a 3-D one and open for a 2-D one.
- `datum_shift(a, b, transformation=, area=, grid_dirs=)` joins two such ends. It has a `name`,
  `code`, `accuracy` and `area`, and its repr shows them. Between 2-D systems it carries a height
  of either sort along. Otherwise a 2-D system has h, and heights are transformed.
- `System(crs)` has `crs` (pyproj's), `horizontal`, `vertical`, `height`, `ellipsoid` and `label`.

A bad request raises `ValueError`, and a missing grid `FileNotFoundError`.
"""

from geoconv._crs.proj_pipeline import from_proj
from geoconv._crs.systems import System as System
from geoconv._crs.systems import to_geodetic as to_geodetic
from geoconv._crs.transformation import CrsTransformation, from_crs
from geoconv._crs.transformation import datum_shift as datum_shift

__all__ = ["CrsTransformation", "from_crs", "from_proj"]
