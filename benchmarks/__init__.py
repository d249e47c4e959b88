"""Benchmarks. `make bench DATA=folder ONLY=name` runs them; docs/performance.md has the method."""
