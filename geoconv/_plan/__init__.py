"""What a point's numbers mean, and the one planner that leads from one meaning to another."""

from geoconv._plan.from_crs import from_crs

__all__ = ["from_crs"]
