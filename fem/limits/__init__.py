"""Lower and upper bounds of limit analysis, as second-order cone programs (Makrodimopoulos and Martin 2006, 2007).

The ground is rigid and perfectly plastic, with associated flow, in plane strain. This package knows nothing of a case:
it is given a `Body` of straight-sided triangles, with its strengths, loads and structures.
"""
