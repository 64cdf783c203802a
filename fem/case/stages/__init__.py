"""The tables of the stages: one class for each value of a stage's key `type`.

A stage is one step of the analysis, such as digging, waiting for consolidation or finding a factor of safety. These
classes hold its keys. The modules of `fem.analyses` run it.
"""

from typing import Annotated

from pydantic import Discriminator, SerializeAsAny, Tag

from fem.case.stages.base import GroundStage, Stage
from fem.case.stages.construction import Consolidation, Static
from fem.case.stages.frame import Frame
from fem.case.stages.history import History
from fem.case.stages.lengthwise import Lengthwise
from fem.case.stages.limit import Collapse, LimitStage, Safety
from fem.case.stages.newmark import Newmark
from fem.case.stages.seepage import Seepage
from fem.case.stages.seismic import Dynamic, SeismicStage, Shear

__all__ = ["AnyStage", "Collapse", "Consolidation", "Dynamic", "Frame", "GroundStage", "History", "Lengthwise",
           "LimitStage", "Newmark", "Safety", "Seepage", "SeismicStage", "Shear", "Stage", "Static"]  # fmt: skip


def _type_tag(stage: object) -> str:
    """Return the tag, such as "<static>", of the class that reads a stage. The stage may be a dict or a `Stage`."""
    if isinstance(stage, dict):
        keys = {str(name).casefold(): value for name, value in stage.items()}
        stage_type = keys.get("type", "static")
    else:
        stage_type = getattr(stage, "type", "static")
    return f"<{str(stage_type).strip().casefold()}>"


# A stage of any type. The tags are in angle brackets, so that an error's path cannot mistake one for a key.
AnyStage = SerializeAsAny[
    Annotated[
        Annotated[Static, Tag("<static>")]
        | Annotated[Consolidation, Tag("<consolidation>")]
        | Annotated[History, Tag("<history>")]
        | Annotated[Shear, Tag("<shear>")]
        | Annotated[Safety, Tag("<safety>")]
        | Annotated[Collapse, Tag("<collapse>")]
        | Annotated[Seepage, Tag("<seepage>")]
        | Annotated[Dynamic, Tag("<dynamic>")]
        | Annotated[Newmark, Tag("<newmark>")]
        | Annotated[Frame, Tag("<frame>")]
        | Annotated[Lengthwise, Tag("<lengthwise>")],
        Discriminator(_type_tag),
    ]
]
