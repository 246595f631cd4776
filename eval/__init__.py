"""Benchmarks on public data. Each module runs as `python -m eval.NAME`."""
