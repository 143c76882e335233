"""All that one student's notebook earns, from the cache or by running it."""

import contextlib
import hashlib
import json
import re
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from sirlib.data.folders import listed

from ..assignments.assignment import Assignment
from ..files import Unmarkable
from ..intake.students import Student
from ..intake.submissions import Work
from ..text import printable
from .graders import Graders
from .grading import grade

# Code that has no use in an answer, but would in cheating the checks. It is only pointed out.
PRYING = re.compile(
    r"\b(?:_getframe|currentframe|f_back|f_globals|get_objects|get_referrers|__builtins__|"
    r"setprofile|settrace|import (?:coursework|builtins|ctypes|inspect)|from coursework)\b"
    r"|\b(?:np|numpy|sp|sympy)(?:\.\w+)+ *=(?!=)"
)


@dataclass
class Result:
    """The lists have an entry for each task, or none if the work could not be run."""

    student: Student
    problems: list[tuple[str, str]] = field(default_factory=list)
    scores: list[float] = field(default_factory=list)
    hints: list[str] = field(default_factory=list)
    evidence: list[list[str]] = field(default_factory=list)
    printed: list[str] = field(default_factory=list)  # by each step of the work

    @property
    def work(self) -> Work | None:
        return self.student.counted.work

    def version(self, current: Assignment) -> Assignment:
        """Return the version that the work began as, or the current one if there is no work."""
        return self.work.assignment if self.work else current

    @property
    def written(self) -> str:
        return self.work.written if self.work else ""

    @property
    def pries(self) -> bool:
        steps = self.work.steps if self.work else []
        return any(PRYING.search(step["source"]) for step in steps if step["kind"] == "own")


def examine(student: Student, graders: Graders, timeout: int, store: Path, rerun: bool) -> Result:
    """Nothing in the student's files can make this raise."""
    result, attempt = Result(student), student.counted
    if not (work := attempt.work):
        return Result(student, [attempt.problem])
    if work.stripped:
        result.problems.append(
            ("metadata stripped", "its cells were matched by their text and order")
        )
    saved = store / f"{attempt.digest[:24]}-{_rules(work.assignment.digest)}.json"
    try:
        files = student.beside()
        graded = None if rerun or files else _cached(saved)
        if graded is None:
            with graders.line() as line:
                graded = grade(work, files, line, timeout)
            # Any of these may come out otherwise next time, though the notebook is the same.
            if not (graded["timed_out"] or graded["missing"] or files):
                saved.write_text(json.dumps(graded))
    except Unmarkable as problem:
        return Result(student, [*result.problems, (problem.args[0], problem.args[1])])
    except Exception as error:  # whatever it was, the rest of the class must still be marked
        return Result(student, [*result.problems, ("not marked", printable(repr(error))[:200])])

    if graded["timed_out"]:
        result.problems.append(
            ("timed out", f"a cell ran for more than {timeout} s; the rest were marked")
        )
    if graded["missing"]:
        names = ", ".join(graded["missing"])[:200]
        why = f"it imports {names}, which the marker does not have; the rest was marked"
        result.problems.append(("missing package", why))
    return Result(
        student, result.problems, *(graded[n] for n in ("scores", "hints", "evidence", "printed"))
    )


def _cached(path: Path) -> Any:
    with contextlib.suppress(OSError, ValueError):
        return json.loads(path.read_bytes())
    return None


@cache
def _rules(assignment: str) -> str:
    """Return a name for this assignment together with the code that marks it."""
    here = Path(__file__).parent
    code = [
        here.with_name("intake") / "submissions.py",
        here / "grading.py",
        *listed(here, "sandbox/*.py"),
    ]
    return hashlib.sha256(assignment.encode() + b"".join(map(Path.read_bytes, code))).hexdigest()[
        :24
    ]
