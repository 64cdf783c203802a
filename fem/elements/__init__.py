"""The finite elements: solids, beams, bars, springs, interfaces and seepage.

Each set of elements is an `Operator` (see `fem.elements.operator`), which turns the unknowns into strains, and stresses
into nodal forces. The equations are set out in docs/theory/elements.md.
"""
