"""One version of an assignment, read from its source notebook: its cells, tasks and rubric."""

import ast
import hashlib
import json
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

SOLUTION = re.compile(r"(?ms)^( *)### BEGIN SOLUTION.*?### END SOLUTION[^\n]*")
HIDDEN = re.compile(r"(?ms)^ *### BEGIN HIDDEN TESTS.*?### END HIDDEN TESTS[^\n]*\n?")


class Cell(NamedTuple):
    """A cell of a source notebook. Its `role` is text, given, answer, check, written or free."""

    id: str
    name: str
    kind: str
    role: str
    source: str
    points: float

    @property
    def handed_out(self) -> str:
        """The text that a student gets."""
        stub = r"\1# YOUR CODE HERE\n\1raise NotImplementedError()"
        shown = HIDDEN.sub("", SOLUTION.sub(stub, self.source)).strip()
        return "YOUR ANSWER HERE" if self.role == "written" else shown


@dataclass(frozen=True, eq=False)
class Assignment:
    """One version of one chapter's assignment, read from an nbgrader source notebook."""

    chapter: str
    path: Path

    @property
    def filename(self) -> str:
        """The name of the handout's file."""
        return self.path.name

    @property
    def title(self) -> str:
        """What the pages call the assignment."""
        return f"Assignment {int(self.chapter[:2])}"

    @cached_property
    def cells(self) -> list[Cell]:
        """The source notebook's cells, in order."""
        cells = [_cell(cell) for cell in json.loads(self.path.read_bytes())["cells"]]
        if [cell.role for cell in cells].count("written") != 1:
            raise ValueError(f"{self.path} must hold exactly one manually graded answer")
        return cells

    @property
    def tasks(self) -> list[float]:
        """The points for each automatically marked task."""
        return [cell.points for cell in self.cells if cell.role == "check"]

    @property
    def written(self) -> Cell:
        """The cell that holds the model written answer."""
        return next(cell for cell in self.cells if cell.role == "written")

    @property
    def points(self) -> float:
        """What the tasks and the written answer are out of together."""
        return sum(self.tasks) + self.written.points

    @property
    def question(self) -> Cell:
        """The cell above the written answer, which holds its question and its rubric."""
        return self.cells[self.cells.index(self.written) - 1]

    @property
    def rubric(self) -> list[tuple[str, float]]:
        """Each line of the table in the written question, and its marks."""
        rows = re.findall(r"(?m)^\|(.+)\| *(\d+(?:\.\d+)?) *\|\s*$", self.question.source)
        return [(text.strip(), float(marks)) for text, marks in rows]

    @cached_property
    def digest(self) -> str:
        """A hash of the cells, which changes whenever the marking might."""
        return hashlib.sha256(repr(self.cells).encode()).hexdigest()

    def check(self, place: int) -> dict[str, Any]:
        """Describe a check for the worker: its code, and what it needs of the student's."""
        cell, before = self.cells[place], self.cells[:place]
        answers = {name for c in before if c.role == "answer" for name in _defined(c.source)}
        used = {n.id for n in ast.walk(ast.parse(cell.source)) if isinstance(n, ast.Name)}
        given = "\n".join(c.source for c in before if c.role == "given")
        return {
            "kind": "check",
            "source": cell.source,
            "points": cell.points,
            "asked": sorted(answers & used),
            "symbols": ["", *re.findall(r'sp\.symbols\("([^"]+)"', given)][-1],
            "visible": sorted(_defined(cell.handed_out)),
        }


def _cell(cell: dict[str, Any]) -> Cell:
    """Return a notebook's cell, with the role that its nbgrader metadata gives it."""
    about, kind = cell["metadata"].get("nbgrader", {}), cell["cell_type"]
    if about.get("solution"):
        role = "written" if about.get("grade") else "answer"
    elif kind != "code":
        role = "text"
    else:
        role = "check" if about.get("grade") else "given" if about else "free"
    source, points = "".join(cell["source"]), about.get("points", 0)
    return Cell(cell.get("id", ""), about.get("grade_id", ""), kind, role, source, points)


def _defined(code: str) -> set[str]:
    """Return the names to which code's top level assigns, or gives a function."""
    names = set()
    for statement in ast.parse(code).body:
        if isinstance(statement, (ast.FunctionDef, ast.ClassDef)):
            names.add(statement.name)
        else:
            every = (node for node in ast.walk(statement) if isinstance(node, ast.Name))
            names |= {node.id for node in every if isinstance(node.ctx, ast.Store)}
    return names
