"""Operators on scikit-fem bases, constraints, and Newton's method."""
