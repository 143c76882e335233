"""Running a student's work against its assignment's checks, and wording what went wrong."""

import re
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple, TypedDict

from ..intake.submissions import SIGNATURE, Work
from ..text import printable
from .graders import begin
from .processes import Line
from .sandbox import LIBRARIES

NOT_ATTEMPTED = "Not attempted."
GRACE = 10  # seconds allowed for a cell to notice that its time is up
# Code that uses pandas, and does not merely import it. The last three are sirlib's ways to it.
PANDAS = re.compile(
    r"\b(?:(?:pd|pandas)\.\w|from pandas\b|pandas as (?!pd\b)|to_frame\b|by_group\b|load_table\b)"
)


class Graded(TypedDict):
    """What running a notebook found, in a form that JSON can hold.

    `printed` has an entry for each step, and the other lists but `missing` one for each task. A
    task's entry in `version_doubts` says why its failure may be due to a library's version, or is
    empty. `missing` names the packages that could not be imported.
    """

    scores: list[float]
    hints: list[str]
    evidence: list[list[str]]
    version_doubts: list[str]
    printed: list[str]
    timed_out: bool
    missing: list[str]


class Error(NamedTuple):
    """An exception in the student's process, raised in the check of `task` or a cell above it.

    `library` names the library whose version may have caused it, or is empty.
    """

    name: str
    text: str
    task: int
    line: int = 0
    library: str = ""

    def __str__(self) -> str:
        """Quote it as the last line of a traceback would."""
        return _clean(f"{self.name}: {self.text}").removesuffix(": ")


class Verdict(NamedTuple):
    """What failed, in a `hint` that other students may share, and this student's own `evidence`."""

    hint: str
    evidence: list[str]


def grade(work: Work, files: dict[str, bytes], line: Line, timeout: float) -> Graded:
    """Run the work's steps in the process at the end of `line`, with `files` in its folder.

    Each step has `timeout` seconds. Raise `Unmarkable` if the process dies or cannot be stopped.
    """
    graded = Graded(
        scores=[], hints=[], evidence=[], version_doubts=[], printed=[], timed_out=False, missing=[]
    )
    earlier: list[Error] = []  # raised outside the checks
    missing: set[str] = set()
    attempted = False  # whether the student has written any code since the last check
    modules = [text.decode(errors="replace") for n, text in files.items() if n.endswith(".py")]
    uses_pandas = any(map(PANDAS.search, modules))  # in their modules, or their cells so far
    begin(line, files, timeout)
    for step in work.steps:
        reply = line.ask(step, timeout + GRACE)
        task = len(graded["scores"]) + 1
        errors = [
            Error(error["name"], error["text"], task, error["line"], error["library"])
            for error in reply["errors"]
        ]
        missing |= {_clean(error["missing"]) for error in reply["errors"] if error["missing"]}
        graded["timed_out"] |= bool(reply["late"])
        graded["printed"].append(_clean(reply["printed"]) if step["kind"] == "own" else "")
        if step["kind"] != "check":
            earlier += errors
            if step["kind"] in ("own", "added", "in check") and PANDAS.search(step["source"]):
                uses_pandas = True
            if reply["late"]:
                earlier.append(Error("Timeout", f"it ran for over {timeout:g} s", task))
            if step["kind"] == "own" and not SIGNATURE.fullmatch(step["source"]):
                attempted = True
            continue

        verdict, doubt = Verdict("", []), ""
        if reply["late"]:
            verdict = Verdict(f"It ran for more than {timeout:g} s.", [])
        elif errors and errors[0].name == "NameError" and not attempted:
            verdict = Verdict(NOT_ATTEMPTED, [])
        elif errors:
            verdict = _verdict(errors[0], list(map(_clean, reply.get("evidence", []))), earlier)
        if errors and verdict.hint != NOT_ATTEMPTED:
            has_passed = task in work.passed_when_saved and bool(reply.get("failed_visibly"))
            doubt = _version_doubt(errors[0], earlier, uses_pandas, has_passed)
        graded["scores"].append(0 if reply["late"] or errors else step["points"])
        graded["hints"].append(verdict.hint)
        graded["evidence"].append(verdict.evidence)
        graded["version_doubts"].append(doubt)
        attempted = False

    own_modules = {Path(name).stem for name in files}
    # Colab's own package, google, cannot be installed, and no answer needs it.
    graded["missing"] = sorted(missing - own_modules - {"google"})
    return graded


def _verdict(error: Error, evidence: list[str], earlier: list[Error]) -> Verdict:
    """Word the error that failed a check, or the `earlier` one that led to it."""
    if error.name == "AssertionError" and error.text:
        return Verdict(_clean(error.text), evidence)
    if error.name == "NameError" and (cause := _cause_of_missing_name(error.task, earlier)):
        place = f"line {cause.line} of a cell" if cause.line else "a cell"
        evidence = [f"That was in {place} above check {cause.task}. It led to {error}"]
        error = cause
    if error.name == "NotImplementedError":
        return Verdict(NOT_ATTEMPTED, [])
    return Verdict(str(error), evidence)


def _cause_of_missing_name(task: int, earlier: list[Error]) -> Error | None:
    """Return the earlier error that most likely left a name undefined, if there was any.

    One in the task's own cells is preferred, and any other kind to a further NameError. That
    another task was left unattempted is no cause.
    """
    real = [e for e in earlier if e.name != "NotImplementedError" or e.task == task]
    candidates = [e for e in real if e.task == task] or real
    if not candidates:
        return None
    return next((e for e in (*candidates, real[0]) if e.name != "NameError"), candidates[0])


def _version_doubt(error: Error, earlier: list[Error], uses_pandas: bool, has_passed: bool) -> str:
    """Return why a failed check might have passed with other versions of the libraries, or "".

    `has_passed` says that the saved notebook shows the very part passing that has failed here.
    """
    for suspect in (error, *reversed(earlier)):
        if suspect.library in LIBRARIES:
            said = str(suspect).partition("\n")[0][:120]
            return f"{_installed(suspect.library)} raised {said}"
    # pandas 3 changed many results without any error, such as that of df["a"][0] = 1.
    if uses_pandas:
        return f"the notebook uses pandas, and {_installed('pandas')} differs from pandas 2"
    # This catches a difference that nobody foresaw. A missing name or package is none.
    is_missing = error.name in ("NameError", "ModuleNotFoundError")
    if has_passed and not is_missing:
        installed = ", ".join(map(_installed, ("numpy", "scipy", "sympy")))
        return f"the saved notebook shows this check passing, but it fails with {installed}"
    return ""


def _installed(library: str) -> str:
    """Return a library's name with the marker's version of it."""
    return f"{library} {version(library)}"


def _clean(text: Any) -> str:
    """Return text from a student's process without colour codes, or what no file could store."""
    return printable(re.sub(r"\x1b\[[0-9;]*m", "", str(text))).rstrip()
