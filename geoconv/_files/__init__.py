"""File formats, and the streaming conversion between them. See docs/file-formats.md."""

from geoconv._files.convert import convert_file

__all__ = ["convert_file"]
