"""Floating-point solvers held against the certified answer."""
