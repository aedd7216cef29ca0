"""Which columns of an input hold its positions, what they mean, and their values."""

from geoconv._convert.source.finding import find_source
from geoconv._convert.source.positions import PositionReader, Positions, Source

__all__ = ["PositionReader", "Positions", "Source", "find_source"]
