"""Projections with no closed inverse. Each inverse here solves the forward formula to round-off."""
