"""Measurements. docs/benchmarks.md and docs/reproduction.md hold the current results."""
