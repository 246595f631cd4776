"""The experiments behind the manual's figures: see docs/benchmarks.md."""
