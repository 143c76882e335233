"""One version of an assignment, as the other modules see it: its cells, parts and written answers.

A *place* is the index of a cell in `Assignment.cells`.
"""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple

WRITTEN_STUB = "YOUR ANSWER HERE"

OwnData = dict[str, dict[str, Any]]  # for each student's plain ID, their encoded data by name

Role = Literal[
    "text",  # Markdown that students read
    "name",  # where they type their name and ID
    "tools",  # sets up the checks on their machine
    "given",  # code that they run as it is
    "secret data",  # makes each student's own data, of which they get only the result
    "answer",  # code with a solution in it
    "check",  # the parts of a task
    "written",  # the model of a written answer
    "explanation",  # Markdown that goes with a task's worked solution
    "marker only",  # code or Markdown that students never get
    "final",  # tells them what the marker will see
]


class Cell(NamedTuple):
    """A cell, with its `source` as the lecturer wrote it and as it is `handed_out`.

    `handed_out` is None if students do not get the cell. `number` is the cell's position in the
    lecturer's notebook, from 1, or 0 if it was added to that. `task` is the number of the task in
    which it stands, or 0. A returned cell is recognised by its `name` or its `id`.
    """

    id: str
    name: str
    kind: str
    role: Role
    source: str
    handed_out: str | None
    number: int = 0
    task: int = 0
    metadata: dict[str, Any] = {}
    attachments: dict[str, Any] = {}

    @property
    def called(self) -> str:
        """How a message names the cell: by its position, and by the first thing in it."""
        lines = (line.strip() for line in self.source.splitlines())
        first = next((line for line in lines if line and not line.startswith("### BEGIN")), "")
        return f"cell {self.number} ({first[:50]}{'…' if len(first) > 50 else ''})"


class Part(NamedTuple):
    """A separately marked part of a task, whose check is in the cell at `place`.

    `label` is such as "2b", or "2" if the task has one part. `source` is that cell without its
    other parts. `asked` are the names whose values the check takes from the student, and `symbols`
    those of the assignment's sympy symbols. It `is_visible` if students can run some of it.
    """

    task: int
    label: str
    title: str
    points: float
    place: int
    source: str
    asked: list[str]
    symbols: str
    is_visible: bool = True


class Written(NamedTuple):
    """A written answer, which a person marks. The student's reply lies within `places`.

    `column` is its heading in the sheet: "written" if it is the only one, or else "written1" and
    so on. `question` and `model` are Markdown. `rubric` has each line and its marks, and may be
    empty. Students have seen the rubric unless it `has_hidden_rubric`.
    """

    column: str
    title: str
    question: str
    model: str
    rubric: list[tuple[str, float]]
    points: float
    places: range
    has_hidden_rubric: bool = False


class DataFile(NamedTuple):
    """A file that lies beside the source, which students get only if it `is_handed_out`."""

    content: bytes
    is_handed_out: bool


@dataclass(frozen=True, eq=False)
class Assignment:
    """One version of an assignment.

    `name` is what a folder of marks knows it by, and `filename` is the handout's. `number` is the
    chapter's, if it is one of the book's. `stamp` is a hash that its handout carries, and
    `edition` says in words which handout that is, if it has been released.

    If it `is_nbgrader`, it has the form of the first two editions, in which metadata give the
    cells their roles and a task earns all its marks or none. If it has been `corrected`, work on
    its handout is marked by that version.
    """

    name: str
    title: str
    filename: str
    path: Path
    cells: list[Cell]
    parts: list[Part]
    written_answers: list[Written]
    files: dict[str, DataFile] = field(default_factory=dict)
    number: int | None = None
    is_nbgrader: bool = False
    sample_id: str | None = None  # the ID in the source, if students have data of their own
    stamp: str = ""
    edition: str = ""
    is_obsolete: bool = False  # whether a handout that differs has been released since
    class_ids: tuple[str, ...] = ()  # those for which it was released, if any were given
    own_data: OwnData = field(default_factory=dict)  # the secret data that were handed out
    corrected: "Assignment | None" = None

    @cached_property
    def tasks(self) -> list[float]:
        """The points for each automatically marked task."""
        return self.by_task([part.points for part in self.parts])

    def by_task(self, marks: list[float]) -> list[float]:
        """Return the sum for each task, of marks that are given for each part."""
        sums: dict[int, float] = {}
        for part, mark in zip(self.parts, marks, strict=True):
            sums[part.task] = round(sums.get(part.task, 0) + mark, 6)
        return list(sums.values())

    @property
    def automatic_points(self) -> float:
        """What the tasks are out of together."""
        return round(sum(self.tasks), 6)

    @property
    def points(self) -> float:
        """What the tasks and the written answers are out of together."""
        return round(sum(self.tasks) + sum(each.points for each in self.written_answers), 6)

    @property
    def has_own_data(self) -> bool:
        """Whether each student's numbers depend on their ID."""
        return self.sample_id is not None

    @property
    def has_secret_data(self) -> bool:
        """Whether the handout must carry each student's data, since it may not derive them."""
        return any(cell.role == "secret data" for cell in self.cells)

    @cached_property
    def digest(self) -> str:
        """A hash of the cells and the files, which changes whenever the marking might."""
        cells = [(cell.id, cell.role, cell.source, cell.handed_out) for cell in self.cells]
        digest = hashlib.sha256(repr((cells, self.parts, self.sample_id, self.own_data)).encode())
        for name, file in sorted(self.files.items()):
            digest.update(name.encode() + hashlib.sha256(file.content).digest())
        return digest.hexdigest()


class SourceError(ValueError):
    """A fault in an assignment's source. Its message names the cell and the remedy."""
