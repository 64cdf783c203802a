"""The comparisons of finite-element (FE) results with references, one to a module.

Each module's function `compare` runs its problem and returns a `validation.rows.Comparison`. Units are kN, m, kPa, s
and degrees unless stated. Stress is positive in compression, and y points up. A `refinement` divides every element
size, so 2 gives elements half as large. E1 to E18 are the worked examples of an introductory soil mechanics textbook. A
second-hand value was taken from someone who quotes it, not from its original source.
"""
