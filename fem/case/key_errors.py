"""Turns the errors of pydantic, the validation library, into messages that name the case key at fault."""

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from fem.arrays import Json
from fem.errors import InputError, spelling_hint


class InvalidKey(ValueError):
    """The error that a table's validator raises to say which key is wrong.

    `key` is a path inside that table, such as "thickness" or "lining.feet". The message needs no final full stop.
    """

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


def as_input_error(error: ValidationError, data: Json) -> InputError:
    """Return the first problem of a failed validation as an `InputError`. `data` is the input that was validated."""
    detail = error.errors()[0]
    path = _key_path(detail, data)
    context = detail.get("ctx", {})
    cause = context.get("error")
    if isinstance(cause, InvalidKey):
        path = f"{path}.{cause.key}"
    if cause:
        message = str(cause)
    elif detail["type"] == "missing":
        message = "a value is missing. Add it"
    elif detail["type"] == "union_tag_invalid":
        stage_types = [tag.strip(" '<>") for tag in context["expected_tags"].split(",")]
        written = context["tag"].strip("<>")
        path = f"{path}.type"
        message = f'"{written}" is not a stage type. {spelling_hint(written, stage_types)}'
    else:
        message = _in_case_file_terms(detail)
    if message[-1] not in ".?":
        message += "."
    return InputError(message, path.strip("."))


def _key_path(detail: ErrorDetails, data: Json) -> str:
    """Return the path of the key at fault, such as ".ground.layers[2].bottom". List items count from 1.

    Pydantic's location also holds the tags of union members. Following the location through the input leaves them out.
    """
    path = ""
    for step in detail["loc"]:
        if isinstance(data, dict):
            as_written = {str(name).casefold(): name for name in data}
            if str(step).casefold() in as_written:
                path = f"{path}.{step}"
                data = data[as_written[str(step).casefold()]]
            elif detail["type"] == "missing" and step == detail["loc"][-1]:
                path = f"{path}.{step}"
        elif isinstance(data, list | tuple) and isinstance(step, int) and step < len(data):
            path = f"{path}[{step + 1}]"
            data = data[step]
    return path


def _in_case_file_terms(detail: ErrorDetails) -> str:
    """Return pydantic's own message without its Python terms, followed by the value that was found."""
    message = detail["msg"].replace("Input should", "should").replace("Tuple should", "should")
    message = message.replace("a valid tuple", "a list in [ ]").replace(" after validation", "")
    return f"{message}; found {detail['input']!r:.60}"
