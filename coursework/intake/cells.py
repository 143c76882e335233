"""The cells of a returned notebook, read from JSON that may be in any state."""

import json
import re
from typing import Any, NamedTuple

from ..files import Unmarkable
from ..text import printable
from .pictures import attachments_of, figures_of, multiline, outputs_of

# The marker has sirlib and the data already, and never unpacks the copies that a handout carries.
LIBRARY = re.compile(
    r'(?ms)^(?:# @title[^\n]*\n#[^\n]*\n)?def _unpack_sirlib\(.*?^_unpack_sirlib\("[^"]*"\)'
)
PACKED = re.compile(r'begin\(\s*version="(?P<stamp>\w*)",\s*packed="[^"]*",?\s*\)')


class Returned(NamedTuple):
    """A cell as it came back, with its nbgrader `name` if it has kept one.

    `attachments` and `figures` are in base 64. `printed` is the text among its saved outputs.
    `stamp` is that of the handout, if this is the cell that holds it.
    """

    kind: str
    text: str
    name: str
    id: str
    attachments: dict[str, str]
    figures: list[str]
    printed: str
    stamp: str


def returned_cells(content: bytes, filename: str) -> list[Returned]:
    """Return a notebook's cells, or raise `Unmarkable` with the reason why there are none."""
    try:
        return [_cell(cell) for cell in json.loads(content)["cells"]]
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        if ".ipynb" not in filename.lower():
            raise Unmarkable("wrong file", "this is not a notebook") from None
        reason = f"it cannot be read as a notebook ({error})" if content else "the file is empty"
        raise Unmarkable("corrupt", reason) from None


def _cell(cell: Any) -> Returned:
    """Read one cell's JSON. Broken outputs or attachments do not make a notebook corrupt."""
    metadata = cell.get("metadata") or {}
    text = LIBRARY.sub("", printable("".join(cell["source"])).replace("\r\n", "\n"))
    packed = PACKED.search(text)
    return Returned(
        text=PACKED.sub('begin(version="", packed="")', text),
        kind=cell["cell_type"],
        name=str((metadata.get("nbgrader") or {}).get("grade_id")),
        id=str(cell.get("id")),
        attachments=attachments_of(cell),
        figures=figures_of(cell),
        printed="".join(multiline(output.get("text")) for output in outputs_of(cell)),
        stamp=packed["stamp"] if packed else "",
    )
