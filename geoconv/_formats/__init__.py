"""File formats. A format knows bytes, not geodesy. See docs/file-formats.md."""
