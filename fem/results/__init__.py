"""What a stage leaves: fields, probes, tables and files."""

from fem.results.fields import Fields
from fem.results.result import Results, StageResult
from fem.results.store import load_results

__all__ = ["Fields", "Results", "StageResult", "load_results"]
