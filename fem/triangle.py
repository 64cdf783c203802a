"""The counts of the six-node triangle, which is the only solid element.

The sides (edges) and the integration points of a mesh are numbered element by element. Side k of element e has the
number SIDES * e + k, so `side // SIDES` is its element. Integration point k of element e has the number POINTS * e + k.
"""

NODES = 6  # the three vertices come first, and then the midpoints of the three sides
VERTICES = 3
SIDES = 3
POINTS = 3  # integration points
