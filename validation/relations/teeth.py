"""The relations, run on an earlier release whose faults are known. They must find those faults."""

import subprocess
import tempfile
from pathlib import Path

from validation.relations import Verdict, check
from validation.relations.sites import site

RELEASE = "2bec4df"
# Each fault of that release, with the features of a site and the relation that must find it there.
FAULTS = {
    "Free water does not load a wall above the ground": ({"free water"}, "flood_and_loads"),
    "The pressure under a pumped pit depends on how its wall is drawn": ({"pumping", "props"}, "split_plate"),
    "A wall's faces miss the shear stress of an earthquake": ({"props", "shear"}, "slow_shaking_and_shear"),
}


def verdicts_on_release() -> dict[str, Verdict]:
    """Return the verdict on each fault. The release is taken from the git history of this checkout."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(
            ["git", "archive", RELEASE, "fem"], cwd=Path(__file__).parents[2], capture_output=True, check=True
        )
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        return {
            fault: check(site(frozenset(features), 0), [relation], Path(folder))[0]
            for fault, (features, relation) in FAULTS.items()
        }
