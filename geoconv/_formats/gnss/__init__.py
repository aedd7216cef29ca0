"""What GNSS receivers and processors write, a file for each format."""
