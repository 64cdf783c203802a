"""The numerical methods: Newton's method, relaxation, limit searches, time stepping and scalar root searches.

They work on a `System` of operators (sets of elements) and their material laws. They know nothing of stages, or of
which soil or structure an operator stands for. docs/theory/equilibrium.md gives the equations.
"""
