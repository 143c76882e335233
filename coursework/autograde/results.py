"""All that one student's notebook earns, and the statuses that running it can give."""

import hashlib
import re
from dataclasses import dataclass, field

from ..assignments.assignment import Assignment
from ..intake.pictures import Picture
from ..intake.students import Student
from ..intake.submissions import Work
from .grading import Graded

# Code that has no use in an answer, but would in cheating the checks. It is only pointed out.
PRYING = re.compile(
    r"\b(?:_getframe|currentframe|f_back|f_globals|get_objects|get_referrers|__builtins__|"
    r"setprofile|settrace|import (?:coursework|builtins|ctypes|inspect)|from coursework)\b"
    r"|\b(?:np|numpy|sp|sympy)(?:\.\w+)+ *=(?!=)"
)


@dataclass
class Result:
    """What marking made of one student's files.

    Each of the `problems` is a status and its explanation, which the student also sees. `scores`,
    `hints` and `evidence` have an entry for each task, and `printed` one for each step of the
    work. All four are empty if the work could not be run.
    """

    student: Student
    problems: list[tuple[str, str]] = field(default_factory=list)
    scores: list[float] = field(default_factory=list)
    hints: list[str] = field(default_factory=list)
    evidence: list[list[str]] = field(default_factory=list)
    printed: list[str] = field(default_factory=list)
    doubted_tasks: list[int] = field(default_factory=list)  # those behind "library version", from 1

    @property
    def work(self) -> Work | None:
        """The notebook that counts, or None if the student has none that can be read."""
        return self.student.counted.work

    def version(self, current: Assignment) -> Assignment:
        """Return the version that the work began as, or the current one if there is no work."""
        return self.work.assignment if self.work else current

    @property
    def written(self) -> str:
        """The written answer's Markdown as it was typed, with any data URI still in it."""
        return self.work.written if self.work else ""

    @property
    def written_pictures(self) -> list[Picture]:
        """The pictures in the written answer, and the figures of the code cells under it."""
        passages = self.work.passages if self.work else []
        return [picture for passage in passages for picture in passage.pictures()]

    @property
    def answer_fingerprint(self) -> str:
        """A hash of the written answer and its attachments, which tells when they have changed.

        Stored marks hold it, so for an answer without attachments it must stay the hash of the
        text alone. Figures are left out, since running a notebook again may redraw them.
        """
        digest = hashlib.sha256(self.written.encode())
        for passage in self.work.passages if self.work else []:
            for name, content in sorted(passage.attachments.items()):
                digest.update(f"\0{name}\0{content}".encode())
        return digest.hexdigest()[:16]

    @property
    def pries(self) -> bool:
        """Whether the student's code alters a library or looks into Python's workings."""
        steps = self.work.steps if self.work else []
        return any(PRYING.search(step["source"]) for step in steps if step["kind"] == "own")


def graded_result(student: Student, graded: Graded, timeout: int = 0) -> Result:
    """Return the result of a notebook that ran to its end, with `timeout` seconds for a cell."""
    problems = _problems_in_reading(student)
    if graded["timed_out"]:
        why = f"a cell ran for more than {timeout} s; the rest were marked"
        problems.append(("timed out", why))
    if graded["missing"]:
        names = ", ".join(graded["missing"])[:200]
        why = f"it imports {names}, which the marker does not have; the rest was marked"
        problems.append(("missing package", why))
    if any(graded["version_doubts"]):
        problems.append(("library version", _about_versions(graded["version_doubts"])))
    return Result(
        student,
        problems,
        scores=graded["scores"],
        hints=graded["hints"],
        evidence=graded["evidence"],
        printed=graded["printed"],
        doubted_tasks=[task for task, doubt in enumerate(graded["version_doubts"], 1) if doubt],
    )


def unmarked_result(student: Student, status: str, why: str) -> Result:
    """Return the result of a notebook that could not be run, which has no marks at all."""
    return Result(student, [*_problems_in_reading(student), (status, why)])


def _problems_in_reading(student: Student) -> list[tuple[str, str]]:
    """Return the statuses that a notebook has before it is run."""
    work = student.counted.work
    if work and work.stripped:
        return [("metadata stripped", "its cells were matched by their text and order")]
    return []


def _about_versions(doubts: list[str]) -> str:
    """Word each task's doubt, if it has one, for the lecturer and the student alike."""
    tasks_by_doubt: dict[str, list[str]] = {}
    for task, doubt in enumerate(doubts, 1):
        if doubt:
            tasks_by_doubt.setdefault(doubt, []).append(f"task{task}")
    listed = "; ".join(f"{', '.join(tasks)}: {doubt}" for doubt, tasks in tasks_by_doubt.items())
    return (
        f"a task may have failed only because the marker's libraries differ from the student's "
        f"({listed})"
    )
