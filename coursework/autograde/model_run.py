"""Running the lecturer's own cells, which comes before any of a student's."""

from typing import Any, NamedTuple

from ..assignments.assignment import Assignment, Cell, OwnData
from ..checks.own_data import plain_id
from ..files import Unmarkable
from .graders import begin
from .processes import Line
from .steps import check_step, model_steps
from .verdicts import Error, clean, errors_in, verdict_on

GRACE = 10  # seconds allowed for a cell to notice that its time is up


class AssignmentFault(Exception):
    """A failure of the lecturer's own code. The message names the cell and the remedy."""


class ModelRun(NamedTuple):
    """What each cell `printed`, by its number, and whether the secret data came out otherwise."""

    printed: dict[int, str]
    has_other_data: bool


def run_model(
    assignment: Assignment, id: str, line: Line, timeout: float, released: OwnData | None = None
) -> ModelRun:
    """Start a process's work by running the lecturer's cells on the data of this ID.

    If secret data were `released` for it, those are used. Raise `AssignmentFault` if a cell fails.
    """
    begin(line, timeout)
    printed, has_other_data = {}, False
    for cell, step in model_steps(assignment, id, (released or {}).get(plain_id(id), {})):
        reply = _ask(line, step, cell, timeout)
        if reply["errors"]:
            error = errors_in(reply, task=0)[0]
            where = f"line {error.line}" if error.line else "it"
            raise _fault(cell, f"{where} raised {error}. {_remedy(error)}")
        if cell and step["kind"] == "model":
            printed[cell.number] = clean(reply["printed"])
            has_other_data |= reply.get("has_other_data", False)
    return ModelRun(printed, has_other_data)


def check_model(assignment: Assignment, line: Line, timeout: float) -> None:
    """After `run_model`, raise `AssignmentFault` unless the model answer passes every check."""
    for part in assignment.parts:
        cell = assignment.cells[part.place]
        reply = _ask(line, check_step(assignment, part, of_model=True), cell, timeout)
        if errors := errors_in(reply, part.task):
            hint, evidence = verdict_on(errors[0], reply, [])
            lines = [f" at line {number}" for number in reply.get("lines", [])[-1:]]
            raise _fault(
                cell,
                f"the model answer fails task {part.label}{''.join(lines)}: "
                f"{'; '.join([*evidence, hint.rstrip('.')])}. Correct the solution or the check",
            )


def own_data(assignment: Assignment, id: str, line: Line, timeout: float) -> dict[str, Any]:
    """Return one student's secret data, encoded. Only the cells down to those are run."""
    begin(line, timeout)
    last = [cell for cell in assignment.cells if cell.role == "secret data"][-1]
    for cell, step in model_steps(assignment, id, {}):
        if errors := errors_in(_ask(line, step, cell, timeout), task=0):
            raise _fault(cell, f"it raised {errors[0]}. {_remedy(errors[0])}")
        if cell is last:
            break
    try:
        return line.ask({"kind": "own data"}, timeout + GRACE)["own_data"]
    except Unmarkable:
        raise _fault(last, "one student's data take more than 2 MB. Hand out less") from None


def _ask(line: Line, step: dict[str, Any], cell: Cell | None, timeout: float) -> dict[str, Any]:
    """Return the reply to a step, or raise `AssignmentFault` if there is none in time."""
    too_slow = f"it ran for more than {timeout:g} s. Make it quicker, or raise --timeout"
    try:
        reply = line.ask(step, timeout + GRACE)
    except Unmarkable as problem:
        if cell is None:
            raise
        died = "it ended Python, or used more than 4 GB of memory. Correct that"
        raise _fault(cell, too_slow if problem.args[0] == "timed out" else died) from None
    if reply["late"]:
        raise _fault(cell, too_slow)
    return reply


def _fault(cell: Cell | None, message: str) -> AssignmentFault:
    """Return the fault of a cell."""
    return AssignmentFault(f"{cell.called}: {message}" if cell else message)


def _remedy(error: Error) -> str:
    """Return what to do about an error in one of the lecturer's cells."""
    if error.name in ("FileNotFoundError", "PermissionError") or "no file" in error.text:
        return (
            "The marker has only those files in the notebook's folder, or below it, that a cell "
            'names, as in "cases.csv" or "data/cases.csv"'
        )
    if error.name == "ModuleNotFoundError":
        return "Install that package here, or put its file beside the notebook"
    if error.name in ("URLError", "ConnectionError", "gaierror"):
        return "The marker has no network, so save the file beside the notebook"
    return "Restart the kernel, run all the cells, and correct it"
