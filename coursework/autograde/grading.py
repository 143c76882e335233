"""Running a student's work against its assignment's checks, and wording what went wrong."""

import re
from pathlib import Path
from typing import Any

from ..intake.submissions import SIGNATURE, Work
from ..text import printable
from .graders import begin
from .processes import Line

NOT_ATTEMPTED = "Not attempted."
GRACE = 10  # seconds allowed for a cell to notice that its time is up


def grade(work: Work, files: dict[str, bytes], line: Line, timeout: float) -> dict[str, Any]:
    """Return each task's score, hint and evidence, what was printed, and what else went wrong."""
    result: dict[str, Any] = {"scores": [], "hints": [], "evidence": [], "printed": []}
    errors: list[dict[str, Any]] = []
    missing, late, tried = set(), False, set()
    begin(line, files, timeout)
    for step in work.steps:
        reply = line.ask(step, timeout + GRACE)
        late |= bool(reply["late"])
        missing |= {_clean(e["missing"]).split(".")[0] for e in reply["errors"] if e["missing"]}
        task = len(result["scores"]) + 1
        result["printed"].append(_clean(reply["printed"]) if step["kind"] == "own" else "")
        tried |= (
            {task} if step["kind"] == "own" and not SIGNATURE.fullmatch(step["source"]) else set()
        )
        if step["kind"] == "check":
            failed = reply["late"] or reply["errors"]
            hint, evidence = _verdict(reply, errors, task, timeout) if failed else ("", [])
            if task not in tried and [error["name"] for error in reply["errors"]] == ["NameError"]:
                hint, evidence = NOT_ATTEMPTED, []
            result["scores"].append(0 if failed else step["points"])
            result["hints"].append(hint)
            result["evidence"].append(evidence)
        else:
            overrun = [{"name": "Timeout", "text": f"it ran for over {timeout:g} s", "line": 0}]
            errors += [e | {"task": task} for e in reply["errors"] + overrun * reply["late"]]
    own = {Path(name).stem for name in files}
    # Colab's own package, google, cannot be installed, and no answer needs it.
    return result | {"timed_out": late, "missing": sorted(missing - own - {"google"})}


def _verdict(
    reply: dict[str, Any], earlier: list[dict[str, Any]], task: int, timeout: float
) -> tuple[str, list[str]]:
    """Return what failed, in words that other students may share, and this student's details."""
    if reply["late"]:
        return f"It ran for more than {timeout:g} s.", []
    error, evidence = reply["errors"][0], list(map(_clean, reply.get("evidence", [])))
    if error["name"] == "AssertionError" and error["text"]:
        return _clean(error["text"]), evidence
    # A name that is missing is only the symptom of an earlier error.
    real = [e for e in earlier if e["name"] != "NotImplementedError" or e["task"] == task]
    causes = [e for e in real if e["task"] == task] or real
    if error["name"] == "NameError" and causes:
        cause = next((e for e in causes if e["name"] != "NameError"), causes[0])
        if cause["name"] == "NameError" and real[0]["name"] != "NameError":
            cause = real[0]
        place = f"line {cause['line']} of a cell" if cause["line"] else "a cell"
        evidence = [f"That was in {place} above check {cause['task']}. It led to {_said(error)}"]
        error = cause
    return (
        (NOT_ATTEMPTED, []) if error["name"] == "NotImplementedError" else (_said(error), evidence)
    )


def _said(error: dict[str, Any]) -> str:
    return _clean(f"{error['name']}: {error['text']}").removesuffix(": ")


def _clean(text: Any) -> str:
    return printable(re.sub(r"\x1b\[[0-9;]*m", "", str(text))).rstrip()
