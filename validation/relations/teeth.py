"""The relations, run on an earlier release whose faults are known. They must find those faults."""

import subprocess
import tempfile
from pathlib import Path

from validation.relations import Verdict, check
from validation.relations.sites import site

RELEASE = "2bec4df"
# Each fault of that release, with the features of a site the relation that must find it, and the result.
FAULTS = {
    "Free water does not load a wall above the ground": ({"free water"}, "flood_and_loads", "plates.max_moment"),
    "The pressure under a pumped pit depends on how its wall is drawn": ({"pumping", "props"}, "split_plate", "pits."),
    "A wall's faces miss the shear stress of an earthquake": ({"props", "shear"}, "slow_shaking_and_shear", "plates."),
}


def verdicts_on_release() -> dict[str, Verdict]:
    """Return the verdict on each fault. The release is taken from the git history of this checkout."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(
            ["git", "archive", RELEASE, "fem"], cwd=Path(__file__).parents[2], capture_output=True, check=True
        )
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        verdicts = {}
        for fault, (features, relation, result) in FAULTS.items():
            (verdict,) = check(site(frozenset(features), 0), [relation], Path(folder))
            # A crash or a refusal is not the fault that is sought.
            verdicts[fault] = verdict._replace(failures=[f for f in verdict.failures if f.result.startswith(result)])
        return verdicts
