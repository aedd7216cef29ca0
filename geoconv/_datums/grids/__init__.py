"""Grid files, and interpolation in them."""
