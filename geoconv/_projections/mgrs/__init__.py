"""The Military Grid Reference System: UTM and UPS with lettered squares of 100 km."""
