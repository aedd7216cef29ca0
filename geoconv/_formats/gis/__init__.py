"""The formats of GIS programs."""
