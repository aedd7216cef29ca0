"""Projections that map the ellipsoid to a sphere, turn the sphere, and flatten it."""
