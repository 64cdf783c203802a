"""One module a stage type: a state in, a state out."""

from collections.abc import Callable
from typing import Any

from fem.analyses import collapse, consolidation, dynamic, frame, lengthwise, safety, seepage, shear, static
from fem.analyses.context import Context, Outcome

# Each takes the context, its stage and the state before it.
ANALYSES: dict[str, Callable[[Context, Any, Any], Outcome]] = {
    "static": static.analyse,
    "consolidation": consolidation.analyse,
    "shear": shear.analyse,
    "safety": safety.analyse,
    "collapse": collapse.analyse,
    "seepage": seepage.analyse,
    "dynamic": dynamic.analyse,
    "frame": frame.analyse,
    "lengthwise": lengthwise.analyse,
}
