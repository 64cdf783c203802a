"""The report that tells the user how a table was read."""

from dataclasses import dataclass, field


@dataclass
class ImportReport:
    """What a reader took from a file, and what it left out."""

    notes: list[str] = field(default_factory=list)  # how each column or row was used; `stratafem inspect` lists them
    warnings: list[str] = field(default_factory=list)  # what may not be as the user meant; a run repeats them
