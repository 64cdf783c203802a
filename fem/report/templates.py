"""Filling in the Jinja templates of this package: report.html and comparison.html."""

import base64
import math
from typing import TYPE_CHECKING

from jinja2 import Environment, PackageLoader, StrictUndefined

from fem.report.formatting import format_number, heading_with_unit

if TYPE_CHECKING:
    from fem.plot.canvas import Picture


def _data_url(picture: "Picture") -> str:
    """Return a picture as a URL that holds its own bytes, so that the page needs no other file."""
    image_type = picture.name.rpartition(".")[2]
    return f"data:image/{image_type};base64,{base64.b64encode(picture.data).decode()}"


def _signed_percent(share: float | None) -> str:
    """Return a relative difference such as 0.012 as "+1.2 %". None and NaN become a dash."""
    if share is None or math.isnan(share):
        return "\u2013"
    return f"{100 * share:+.1f} %"


def render_template(file_name: str, **variables: object) -> str:
    """Return the HTML of a template. All text is escaped, so that a user's names cannot become markup."""
    environment = Environment(
        loader=PackageLoader("fem.report", "."), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters |= {
        "number": format_number,
        "percent": _signed_percent,
        "with_unit": heading_with_unit,
        "data_url": _data_url,
    }
    environment.tests["nan"] = math.isnan
    return environment.get_template(file_name).render(**variables)
