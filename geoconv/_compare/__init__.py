"""The comparison of methods and peers. Only `table` needs Polars, and only `plots` Matplotlib."""
