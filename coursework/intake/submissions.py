"""A returned notebook: which handout it began as, and what the student put into it."""

import difflib
import json
import re
from typing import Any, NamedTuple

from ..assignments.assignment import Assignment, Cell
from ..files import Unmarkable
from ..text import printable

# The marker has sirlib already, and never unpacks the copy that a handout carries.
LIBRARY = re.compile(
    r'(?ms)^(?:# @title[^\n]*\n#[^\n]*\n)?def _unpack_sirlib\(.*?^_unpack_sirlib\("[^"]*"\)'
)
INSTALLING = re.compile(r"(?m)^(\s*)[!%](?:pip|conda|uv)\b.*")  # for the student's machine only
SIGNATURE = re.compile(r"""(?m)^NAME *= *(["'])(.*?)\1""")


class Returned(NamedTuple):
    """A cell as it came back, with its nbgrader `name` if it has kept one."""

    kind: str
    text: str
    name: str
    id: str
    pictures: list[str]


class Work(NamedTuple):
    """What to run, in order, and what else the notebook says. `effort` counts the cells changed."""

    assignment: Assignment
    steps: list[dict[str, Any]]
    name: str
    written: str
    pictures: list[str]
    stripped: bool
    effort: int

    @property
    def code(self) -> str:
        return "\n".join(step["source"] for step in self.steps if step["kind"] == "own")


def read(content: bytes, filename: str, versions: list[Assignment]) -> Work:
    """Set the student's answers, and all that they added, among the handout's own cells.

    Checks always come from the assignment, so editing, moving or deleting them changes nothing.
    """
    cells = _cells(content, filename)
    texts = {cell.text.strip() for cell in cells}
    assignment = max(versions, key=lambda v: sum(cell.handed_out in texts for cell in v.cells))
    ours, essay = assignment.cells, assignment.cells.index(assignment.written)
    given = [cell.handed_out for cell in ours]
    by_name = {cell.name: k for k, cell in enumerate(ours) if cell.name}
    by_id = {cell.id: k for k, cell in enumerate(ours)}
    by_text = {text: k for k, text in enumerate(given) if given.count(text) == 1}

    before: dict[int, list[dict[str, Any]]] = {k: [] for k in range(len(ours))}
    after: dict[int, list[dict[str, Any]]] = {k: [] for k in range(len(ours))}
    seen, place, written, effort = set[int](), 0, [], 0
    for cell in cells:
        cell = cell._replace(text=LIBRARY.sub("", cell.text))
        text = cell.text.strip()
        match = by_name.get(cell.name, by_id.get(cell.id, by_text.get(text)))
        match = _resembling(cell, ours, seen) if match is None else match
        mine = None if match is None else ours[match]
        if match is not None:
            place = match
            seen.add(match)
        if not text or text == given[place] or text == assignment.written.handed_out:
            continue
        step = {"kind": "own", "source": INSTALLING.sub(r"\1pass", cell.text)}
        if mine and mine.role == "check" and cell.kind == "code":
            before[place].append(step | {"kind": "in check", "ours": mine.handed_out})
        elif mine and mine.role == "given" and cell.kind == "code":
            after[place].append(step | {"kind": "added", "ours": mine.source})
        elif match == essay - 1:
            written.append(_added_to(given[place], text))
        elif cell.kind == "code" and match != essay and not (mine and mine.role == "text"):
            after[place].append(step)
            effort += text not in given and "NAME" not in text[:80]
        elif place >= essay - 1 and (mine is None or match == essay):
            written.append(text.removeprefix(assignment.written.handed_out).strip())

    tagged = {cell.name for cell in cells} & set(by_name)
    if not tagged and len(seen) < len(ours) / 4:
        raise Unmarkable("wrong file", f"this notebook is not {assignment.filename}")
    steps = [
        s for k in range(len(ours)) for s in (*before[k], *_supplied(assignment, k), *after[k])
    ]
    signatures = filter(None, (SIGNATURE.search(cell.text) for cell in cells))
    name = next((match[2].strip() for match in signatures), "")
    pictures = [picture for cell in cells for picture in cell.pictures]
    return Work(
        assignment, steps, name, "\n\n".join(filter(None, written)), pictures, not tagged, effort
    )


def _supplied(assignment: Assignment, place: int) -> list[dict[str, Any]]:
    cell = assignment.cells[place]
    if cell.role == "check":
        return [assignment.check(place)]
    if cell.role == "given" and not cell.name.endswith("-final"):
        return [
            {"kind": "tools" if cell.name.endswith("-checks") else "given", "source": cell.source}
        ]
    return []


def _resembling(cell: Returned, ours: list[Cell], seen: set[int]) -> int | None:
    """Find a cell of instructions that has lost its labels and been typed into, by its heading."""
    first = cell.text.strip().partition("\n")[0]
    headed = (
        k for k, c in enumerate(ours) if c.role == "text" and c.source.startswith(f"{first}\n")
    )
    return next((k for k in headed if k not in seen), None) if first.startswith("#") else None


def _added_to(question: str, text: str) -> str:
    """Return what was typed into the question's own cell."""
    new = re.findall(r"\s*\S+", text)
    changes = difflib.SequenceMatcher(None, question.split(), text.split(), autojunk=False)
    # A word or two of the question may recur by chance within a reply.
    kept = [(b, b + size) for _, b, size in changes.get_matching_blocks() if size >= 3]
    starts, ends = [0, *(end for _, end in kept)], [*(start for start, _ in kept), len(new)]
    pieces = ("".join(new[a:b]).strip() for a, b in zip(starts, ends, strict=True))
    return "\n\n".join(piece for piece in pieces if re.search(r"\w", piece))


def _cells(content: bytes, filename: str) -> list[Returned]:
    try:
        cells = []
        for cell in json.loads(content)["cells"]:
            metadata = cell.get("metadata") or {}
            text = printable("".join(cell["source"])).replace("\r\n", "\n")
            name = (metadata.get("nbgrader") or {}).get("grade_id")
            kind, label = cell["cell_type"], cell.get("id")
            cells.append(Returned(kind, text, str(name), str(label), _pictures(cell)))
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        if ".ipynb" not in filename.lower():
            raise Unmarkable("wrong file", "this is not a notebook") from None
        reason = f"it cannot be read as a notebook ({error})" if content else "the file is empty"
        raise Unmarkable("corrupt", reason) from None
    return cells


def _pictures(cell: Any) -> list[str]:
    """Return the small PNG pictures among a cell's saved outputs, in base 64."""
    try:
        found = ["".join(out.get("data", {}).get("image/png", "")) for out in cell["outputs"]]
    except (KeyError, TypeError, AttributeError):
        return []
    return [p for p in found if len(p) < 300_000 and re.fullmatch(r"[A-Za-z0-9+/=\n]+", p)]
