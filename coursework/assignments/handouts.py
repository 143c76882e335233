"""The students' copy of an assignment: one notebook, with the library and its data inside it."""

import ast
import base64
from typing import Any

import nbformat

from ..checks.handout import Contents, id_key, pack
from . import names
from .assignment import Assignment, Cell, OwnData
from .standalone import FOLDED, standalone

KERNEL = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}
KEPT_METADATA = "jupyter", "cellView"  # which say whether a cell is folded
LEAST_KEY = 5  # hex digits; so few that trying every possible ID does not reveal the class list


def handout(assignment: Assignment, own_data: OwnData | None = None) -> bytes:
    """Return the notebook that students get. It has no solution, hidden test or saved output."""
    cells = [
        _notebook_cell(cell, assignment, own_data or {})
        for cell in assignment.cells
        if cell.handed_out is not None
    ]
    notebook = nbformat.v4.new_notebook(cells=cells, metadata=KERNEL)
    alone = standalone(notebook, lambda *_: None, with_checks=not assignment.is_nbgrader)
    return nbformat.writes(alone).encode()


def _notebook_cell(cell: Cell, assignment: Assignment, own_data: OwnData) -> nbformat.NotebookNode:
    """Return one cell as students get it."""
    text = cell.handed_out or ""
    metadata = {key: cell.metadata[key] for key in KEPT_METADATA if key in cell.metadata}
    if cell.name:
        metadata["nbgrader"] = _nbgrader_metadata(cell, assignment)
    if cell.role not in ("name", "answer", "written"):
        metadata["deletable"] = False
    if cell.role == "tools" and not assignment.is_nbgrader:
        packed = pack(_contents(assignment, own_data))
        text = text.replace(
            'version="", packed=""', f'version="{assignment.stamp}", packed="{packed}"'
        )
        metadata |= FOLDED
    if cell.kind == "code":
        return nbformat.v4.new_code_cell(text, id=cell.id, metadata=metadata)
    pictures = {"attachments": cell.attachments} if cell.attachments else {}
    return nbformat.v4.new_markdown_cell(text, id=cell.id, metadata=metadata, **pictures)


def _nbgrader_metadata(cell: Cell, assignment: Assignment) -> dict[str, Any]:
    """Return a cell's name and role in nbgrader's form, so that its exchange can carry it."""
    place = assignment.cells.index(cell)
    is_for_students = cell.role in ("name", "answer", "written")
    about = {
        "schema_version": 3,
        "grade_id": cell.name,
        "solution": is_for_students,
        "locked": not is_for_students,
        "grade": cell.role in ("check", "written"),
        "task": False,
    }
    if cell.role == "check":
        about["points"] = sum(part.points for part in assignment.parts if part.place == place)
    elif cell.role == "written":
        about["points"] = next(w.points for w in assignment.written_answers if place in w.places)
    return about


def _contents(assignment: Assignment, own_data: OwnData) -> Contents:
    """Return what the handout's tools need on a student's machine."""
    given = [cell for cell in assignment.cells if cell.role in ("given", "name")]
    statements = [each for cell in given for each in names.parse(cell.source).body]
    keys = {id: id_key(id) for id in own_data}
    length = LEAST_KEY
    while len({key[:length] for key in keys.values()}) < len(set(keys.values())):
        length += 1
    return Contents(
        imports=[ast.unparse(s) for s in statements if isinstance(s, (ast.Import, ast.ImportFrom))],
        parts={part.label: part.symbols for part in assignment.parts if part.is_visible},
        asked={part.label: part.asked for part in assignment.parts},
        written_answers=len(assignment.written_answers),
        with_hidden_tests=[part.label for part in assignment.parts if part.has_hidden_tests],
        files={
            name: base64.b64encode(file.content).decode()
            for name, file in assignment.files.items()
            if file.is_handed_out
        },
        own_data=dict(sorted((keys[id][:length], data) for id, data in own_data.items())),
    )
