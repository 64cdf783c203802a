"""Repeated runs."""

from fem.study.convergence import converge
from fem.study.sweeps import sweep

__all__ = ["converge", "sweep"]
