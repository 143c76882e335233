"""All that one student's notebook earns, and the statuses that running it can give."""

import hashlib
import re
from dataclasses import dataclass, field

from ..assignments.assignment import Assignment
from ..intake.students import Student
from ..intake.submissions import Reply, Work
from .grading import Graded

# Code that has no use in an answer, but would in cheating the checks. It is only pointed out.
PRYING = re.compile(
    r"\b(?:_getframe|currentframe|f_back|f_globals|get_objects|get_referrers|__builtins__|"
    r"setprofile|settrace|import (?:coursework|builtins|ctypes|inspect))\b"
    r"|\bfrom coursework\b(?!\.checks\b)"
    r"|\b(?:np|numpy|sp|sympy)(?:\.\w+)+ *=(?!=)"
)


@dataclass
class Result:
    """What marking made of one student's files.

    Each of the `problems` is a status and its explanation, which the student also sees. The lists
    are those of `Graded`, and are all empty if the work could not be run. It `has_run` otherwise,
    even if the assignment has no task. `fault` describes a failure of the lecturer's own code on
    this student's data. It may quote a solution, so the student is not shown it.
    """

    student: Student
    problems: list[tuple[str, str]] = field(default_factory=list)
    has_run: bool = False
    fault: str = ""
    has_other_data: bool = False
    scores: list[float] = field(default_factory=list)
    part_scores: list[float] = field(default_factory=list)
    hints: list[str] = field(default_factory=list)
    evidence: list[list[str]] = field(default_factory=list)
    replaced_tasks: list[list[int]] = field(default_factory=list)
    printed: list[str] = field(default_factory=list)
    model_printed: list[str] = field(default_factory=list)
    model_values: list[str] = field(default_factory=list)
    doubted_tasks: list[int] = field(default_factory=list)  # those behind "library version", from 1

    @property
    def work(self) -> Work | None:
        """The notebook that counts, or None if the student has none that can be read."""
        return self.student.counted.work

    def version(self, current: Assignment) -> Assignment:
        """Return the version that the work is marked by, or the current one if there is no work."""
        return self.work.assignment if self.work else current

    def reply(self, index: int) -> Reply:
        """Return what was given as the written answer with this index, which may be nothing."""
        return self.work.replies[index] if self.work else Reply([])

    def answer_fingerprint(self, index: int) -> str:
        """Return a hash of a written answer and its attachments, which tells when they change.

        Stored marks hold it, so for an answer without attachments it must stay the hash of the
        text alone. Figures are left out, since running a notebook again may redraw them.
        """
        reply = self.reply(index)
        digest = hashlib.sha256(reply.text.encode())
        for passage in reply.passages:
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
    assert student.counted.work
    pairs = zip(student.counted.work.assignment.parts, graded["version_doubts"], strict=True)
    doubts = {part.task: doubt for part, doubt in pairs if doubt}
    if doubts:
        problems.append(("library version", _about_versions(doubts)))
    return Result(
        student,
        problems,
        has_run=True,
        has_other_data=graded["has_other_data"],
        scores=graded["scores"],
        part_scores=graded["part_scores"],
        hints=graded["hints"],
        evidence=graded["evidence"],
        replaced_tasks=graded["replaced_tasks"],
        printed=graded["printed"],
        model_printed=graded["model_printed"],
        model_values=graded["model_values"],
        doubted_tasks=list(doubts),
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


def _about_versions(doubts: dict[int, str]) -> str:
    """Word each task's doubt, for the lecturer and the student alike."""
    tasks_by_doubt: dict[str, list[str]] = {}
    for task, doubt in doubts.items():
        tasks_by_doubt.setdefault(doubt, []).append(f"task{task}")
    listed = "; ".join(f"{', '.join(tasks)}: {doubt}" for doubt, tasks in tasks_by_doubt.items())
    return (
        f"a task may have failed only because the marker's libraries differ from the student's "
        f"({listed})"
    )
