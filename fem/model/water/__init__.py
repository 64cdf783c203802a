"""Water in the model: one field of pressure, in the soil and in free water, and the forces that it exerts.

`field` gives the long-term pore pressure from the water table, the `rules` of soils and pits, and the flow toward
pumped pits (`pumping`). `free` gives the pressure of the water that stands outside the soil. `forces` loads every
face from those two. `uplift` and `drawdown` check the result.
"""
