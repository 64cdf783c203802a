"""The finite-element model of a case, the state between its stages, and the equations that are built from both.

Start with `model` (what never changes), `state` (what each stage hands to the next) and `problem` (the equations of
one state). `roles` lists what a part, such as a wall or a load, can do to the model. Units are kN, m, kPa and seconds.
The y axis points up. Stresses are positive in tension here, and pore pressures are positive in compression.

These terms are used throughout the package:

part
    One item of the case on the mesh: a lift of fill, a pit, a wall, a tunnel or a load.
placed
    A part is placed once a stage has activated it, and until a stage deactivates it.
active element
    An element that holds soil at present. The mesh also has elements for fill to come, and for soil that was dug out.
side
    One edge of one element. Edge k of element e is side 3 e + k, so an inner edge of the mesh has two sides.
vertex, node
    A triangle has six nodes. The three at its corners are its vertices.
unknown, dof
    A degree of freedom. Node n of the ground has ux at 2 n and uy at 2 n + 1. The unknowns of the structures follow,
    and then the excess pore pressure at each vertex.
operator
    A set of finite elements with their stress-strain law, such as all the soil, or the beams of one wall.
member
    The name of an operator. The state keeps the operator's stresses under this name.
"""
