"""Studies that run a case many times: error bars (`converge`), parameter sweeps (`sweep`) and back-analysis (`fit`).

Each study describes its runs as variants: changes to the case's dotted keys, such as {"materials.clay.E": 4000}.
`journal.py` skips the variants that have been run before, and `pool.py` runs the rest in parallel.
"""

from fem.study.convergence import converge
from fem.study.fitting import fit
from fem.study.sweeps import sweep

__all__ = ["converge", "fit", "sweep"]
