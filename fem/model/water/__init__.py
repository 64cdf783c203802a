"""Water in the model: one field of pressure, in the soil and in free water, and the forces that it exerts.

The pore pressure is a long-term (steady) part plus an excess. This package finds the long-term part, and applies both
as loads. `fem.model.flow` finds the excess. The equations are in docs/theory/water.md.

levels      the hydrostatic pressure under a water table
rules       which water applies to each element: the water table, or the own water of a soil, a region or a pit
barriers    where water can pass, and where walls and slabs stop it
pumping     steady flow toward a pumped pit, within the ground that `enclosure` picks out
field       the long-term pressure that results from all of these
free        the pressure of free water, which stands outside the soil
forces      the loads from pore water and free water
uplift      the safety of the ground against uplift and piping
flotation   the safety of a structure against floating
drawdown    the warning of a water table that is lowered faster than the soil can drain
warnings    the other warnings about water
"""
