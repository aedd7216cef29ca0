"""The point lists of surveyors and of photogrammetry."""
