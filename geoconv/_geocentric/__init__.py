"""Geodetic coordinates to and from ECEF."""
