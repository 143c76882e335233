"""Reading an assignment's source notebook, in either of its two forms."""

import ast
import dataclasses
import hashlib
import json
import re
from pathlib import Path
from typing import Any

from . import names, nbgrader_format, signature, text_format
from .assignment import Assignment, Cell, DataFile, SourceError
from .data_files import data_files
from .headings import headings


def read_assignment(path: Path, name: str, number: int | None = None) -> Assignment:
    """Return the assignment in a notebook. `number` is its chapter's, if it is one of the book's.

    Nothing is run. Raise `SourceError` with every fault that reading it shows.
    """
    notebook_cells = notebook_at(path)["cells"]
    is_nbgrader = nbgrader_format.is_nbgrader(notebook_cells)
    try:
        if is_nbgrader:
            cells, parts, written = nbgrader_format.read_cells(notebook_cells)
        else:
            cells, parts, written = text_format.read_cells(notebook_cells, path.parent)
        assignment = Assignment(
            name=name,
            title=f"Assignment {number}" if number else _title(cells) or name,
            filename=path.name if number else f"{name}.ipynb",
            path=path,
            cells=cells,
            parts=parts,
            written_answers=written,
            files=data_files(cells, path.parent),
            number=number,
            is_nbgrader=is_nbgrader,
            sample_id=None if is_nbgrader else _sample_id(cells),
        )
    except SourceError as error:
        raise faults_in(path, str(error).split("\n")) from None
    return dataclasses.replace(assignment, stamp=_stamp(name, cells, assignment.files))


def faults_in(path: Path, faults: list[str]) -> SourceError:
    """Return the error that lists the faults of a source."""
    count = "a fault" if len(faults) == 1 else f"{len(faults)} faults"
    return SourceError("\n- ".join([f"{path} has {count}:", *faults]))


def notebook_at(path: Path) -> dict[str, Any]:
    """Return a notebook's JSON, or raise ValueError if the file is no source of an assignment."""
    try:
        notebook = json.loads(path.read_bytes())
        for cell in notebook["cells"]:
            cell["source"] = "".join(cell["source"])
            cell["metadata"] = dict(cell.get("metadata") or {})
            cell["cell_type"] = str(cell["cell_type"])
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise ValueError(
            f"{path} cannot be read as a notebook ({error}); open it in JupyterLab and save it"
        ) from None
    if any("def _unpack_sirlib(" in cell["source"] for cell in notebook["cells"]):
        raise ValueError(
            f"{path} is a handout or a download, with the library packed in it. Give the "
            "assignment's source, which has the solutions"
        )
    return notebook


def _title(cells: list[Cell]) -> str:
    """Return the first heading, unless that is a task's or a question's."""
    lines = [line for cell in cells if cell.role == "text" for line in cell.source.split("\n")]
    first = next(headings(list(lines)), None)
    return first.title if first and not first.kind else ""


def _sample_id(cells: list[Cell]) -> str | None:
    """Return the ID with which the source runs, or None if no cell depends on the student's."""
    code = [cell for cell in cells if cell.kind == "code"]
    users = [cell for cell in code if cell.role == "secret data" or names.uses_id(cell)]
    if not users:
        return None
    above = code[: code.index(users[0]) + 1]
    sample = signature.typed_id("\n".join(cell.source for cell in above if cell.role == "name"))
    if not re.search(r"[^\W_]", sample):
        raise SourceError(
            f"{users[0].called}: it depends on the student's ID, but no cell above it has one; add "
            'a line such as ID = "12345678" to the cell with NAME. The handout leaves it empty'
        )
    return sample


def _stamp(name: str, cells: list[Cell], files: dict[str, DataFile]) -> str:
    """Return a hash of all that students get, and of the hidden code that makes their data."""
    texts = [cell.handed_out for cell in cells if cell.handed_out is not None]
    last_secret = max((k for k, c in enumerate(cells) if c.role == "secret data"), default=-1)
    for cell in cells[: last_secret + 1]:
        if cell.kind == "code" and cell.role in ("secret data", "marker only"):
            texts.append(ast.unparse(names.parse(cell.source)))  # without its comments
    digest = hashlib.sha256(json.dumps([name, texts]).encode())
    for file_name, file in files.items():
        if file.is_handed_out:
            digest.update(file_name.encode() + file.content)
    return digest.hexdigest()[:12]
