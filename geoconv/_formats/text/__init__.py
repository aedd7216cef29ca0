"""Text: its encodings, and tables in it."""
