"""Reading a source in nbgrader's form, which the first two editions' assignments have."""

import ast
import re
from typing import Any

from . import names, signature
from .assignment import WRITTEN_STUB, Cell, Part, Role, Written

SOLUTION = re.compile(r"(?ms)^( *)### BEGIN SOLUTION.*?### END SOLUTION[^\n]*")
HIDDEN = re.compile(r"(?ms)^ *### BEGIN HIDDEN TESTS.*?### END HIDDEN TESTS[^\n]*\n?")
STUB = r"\1# YOUR CODE HERE\n\1raise NotImplementedError()"


def is_nbgrader(notebook_cells: list[Any]) -> bool:
    """Return whether nbgrader's metadata give the marks, and no ``@check`` does."""
    has_points = any(cell["metadata"].get("nbgrader", {}).get("grade") for cell in notebook_cells)
    return has_points and not any("@check(" in "".join(cell["source"]) for cell in notebook_cells)


def read_cells(notebook_cells: list[Any]) -> tuple[list[Cell], list[Part], list[Written]]:
    """Return the cells, with a part for each test cell and the answers that a person marks."""
    cells: list[Cell] = []
    for number, cell in enumerate(notebook_cells, start=1):
        cells.append(_cell(cell, number, task=1 + sum(each.role == "check" for each in cells)))
    parts = [_part(cells, place) for place, cell in enumerate(cells) if cell.role == "check"]
    return cells, parts, _written_answers(cells)


def _cell(cell: dict[str, Any], number: int, task: int) -> Cell:
    """Return a notebook's cell, with the role that its metadata give it."""
    about, source = cell["metadata"].get("nbgrader", {}), "".join(cell["source"])
    name = about.get("grade_id", "")
    role: Role
    if about.get("solution"):
        role = "written" if about.get("grade") else "answer"
    elif cell["cell_type"] != "code":
        role = "text"
    elif about.get("grade"):
        role = "check"
    elif name.endswith(("-checks", "-final")):
        role = "tools" if name.endswith("-checks") else "final"
    else:
        role = "name" if not about and signature.NAME.search(source) else "given"

    shown = HIDDEN.sub("", SOLUTION.sub(STUB, source)).strip()
    if role == "written" or (role == "answer" and not SOLUTION.search(source)):
        is_code = cell["cell_type"] == "code"
        shown = "# YOUR CODE HERE\nraise NotImplementedError()" if is_code else WRITTEN_STUB
    return Cell(
        id=cell.get("id", f"cell-{number}"),
        name=name,
        kind=cell["cell_type"],
        role=role,
        source=source,
        handed_out=shown,
        number=number,
        task=task,
        metadata=cell["metadata"],
        attachments={} if role == "written" else cell.get("attachments", {}),
    )


def _part(cells: list[Cell], place: int) -> Part:
    """Return the task whose test is the cell at `place`."""
    cell, before = cells[place], cells[:place]
    trees = (names.parse(each.source) for each in before if each.role == "answer")
    answers = {name for tree in trees for name in names.defined(tree)}
    used = {node.id for node in ast.walk(names.parse(cell.source)) if isinstance(node, ast.Name)}
    given = "\n".join(each.source for each in before if each.role == "given")
    return Part(
        task=cell.task,
        label=str(cell.task),
        title="",
        points=_points(cell),
        place=place,
        source=cell.source,
        asked=sorted(answers & used),
        symbols=["", *re.findall(r'sp\.symbols\("([^"]+)"', given)][-1],
    )


def _written_answers(cells: list[Cell]) -> list[Written]:
    """Return each answer that a person marks. Its question and rubric are in the cell above it."""
    places = [place for place, cell in enumerate(cells) if cell.role == "written"]
    answers = []
    for k, place in enumerate(places):
        number = k + 1 if len(places) > 1 else ""
        end = places[k + 1] - 1 if k + 1 < len(places) else len(cells)
        question = cells[place - 1].source
        rows = re.findall(r"(?m)^\|(.+)\| *(\d+(?:\.\d+)?) *\|\s*$", question)
        answers.append(
            Written(
                column=f"written{number}",
                title=f"Written answer {number}".strip(),
                question=question,
                model=cells[place].source,
                rubric=[(text.strip(), float(marks)) for text, marks in rows],
                points=_points(cells[place]),
                places=range(place - 1, end),
            )
        )
    return answers


def _points(cell: Cell) -> float:
    """Return the marks that a cell's metadata give it."""
    return cell.metadata["nbgrader"].get("points", 0)
