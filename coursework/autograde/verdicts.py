"""Wording why a check failed, and whether a library's version may be to blame."""

import re
from importlib.metadata import version
from typing import Any, NamedTuple

from ..text import printable
from .sandbox import LIBRARIES

NOT_ATTEMPTED = "Not attempted."


class Error(NamedTuple):
    """An exception in the student's process, raised in a check of `task` or a cell above it.

    `library` names the library whose version may have caused it, or is empty.
    """

    name: str
    text: str
    task: int
    line: int = 0
    library: str = ""

    def __str__(self) -> str:
        """Quote it as the last line of a traceback would."""
        return clean(f"{self.name}: {self.text}").removesuffix(": ").removesuffix(":")


class Verdict(NamedTuple):
    """What failed, in a `hint` that other students may share, and this student's own `evidence`."""

    hint: str
    evidence: list[str]


def errors_in(reply: dict[str, Any], task: int) -> list[Error]:
    """Return the errors in one of the worker's replies."""
    return [Error(e["name"], e["text"], task, e["line"], e["library"]) for e in reply["errors"]]


def verdict_on(error: Error, reply: dict[str, Any], earlier: list[Error]) -> Verdict:
    """Word the error that failed a check, or the `earlier` one that led to it."""
    evidence = list(map(clean, reply.get("evidence", [])))
    if mismatch := reply.get("mismatch"):
        what, difference = clean(mismatch["what"]), clean(mismatch["difference"])
        plain = f"Not as expected: {what}." if what else "The result is not as expected."
        # A line such as "peak = 12" adds nothing to "peak: got 12, expected 15".
        new = [
            line for line in evidence if not difference.startswith(line.replace(" =", ": got", 1))
        ]
        return Verdict(clean(mismatch["hint"]) or plain, [*new, difference])
    if error.name == "AssertionError":
        return Verdict(clean(error.text) or "The result is not as expected.", evidence)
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


def version_doubt(error: Error, earlier: list[Error], uses_pandas: bool, has_passed: bool) -> str:
    """Return why a failed check might have passed with other versions of the libraries, or "".

    `has_passed` says that the saved notebook shows the very test passing that has failed here.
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


def clean(text: Any) -> str:
    """Return text from a student's process without colour codes, or what no file could store."""
    return printable(re.sub(r"\x1b\[[0-9;]*m", "", str(text))).rstrip()
