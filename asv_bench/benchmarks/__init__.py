"""Benchmarks for asv. See docs/performance.md."""
