"""From a file to a file or a frame: finding the columns, and the streaming run."""

from geoconv._convert.convert import convert_file
from geoconv._convert.frames import read_file, scan_file

__all__ = ["convert_file", "read_file", "scan_file"]
