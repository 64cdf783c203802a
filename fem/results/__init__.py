"""The results of a run: each stage's numbers, tables and fields, and the files that hold them.

`result` defines `Results` and `StageResult`, and `capture` builds a `StageResult` from a solved model. `store` writes
results to a folder, and reads them back. Stresses in results are positive in compression. In the model and the solvers
they are positive in tension, so this package is where the sign changes.
"""

from fem.results.fields import Fields
from fem.results.result import Results, StageResult
from fem.results.store import load_results

__all__ = ["Fields", "Results", "StageResult", "load_results"]
