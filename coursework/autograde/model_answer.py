"""Marking the model answer as if a student had handed it in, which must earn everything."""

import json

from ..assignments import signature
from ..assignments.assignment import Assignment, Cell
from ..assignments.markers import without_markers
from ..assignments.reading import faults_in
from ..files import Unmarkable
from ..intake.submissions import Work, read
from .grading import Graded, NewLine, grade
from .model_run import AssignmentFault, check_model, run_model


def simulated_work(assignment: Assignment, id: str, is_answered: bool) -> Work:
    """Return the handout as it would come back with this ID: blank, or with the model answers."""

    def text(cell: Cell) -> str:
        """Return what one cell holds."""
        if cell.role == "name":
            return signature.signed(cell.handed_out or "", "", id)
        if cell.role in ("answer", "written") and is_answered:
            return without_markers(cell.source)
        # A student who does nothing may at least delete the lines that raise an error.
        blank = cell.handed_out or ""
        return (
            blank.replace("raise NotImplementedError()", "pass") if cell.role == "answer" else blank
        )

    cells = [
        {
            "cell_type": cell.kind,
            "id": cell.id,
            "source": text(cell),
            "metadata": {"nbgrader": {"grade_id": cell.name}},
        }
        for cell in assignment.cells
        if cell.handed_out is not None
    ]
    return read(json.dumps({"cells": cells}).encode(), assignment.filename, [assignment])


def model_faults(assignment: Assignment, id: str, new_line: NewLine, timeout: float) -> list[str]:
    """Return why the model answer does not earn everything on this ID's data, if it does not."""
    try:
        graded = grade(simulated_work(assignment, id, is_answered=True), {}, new_line, timeout)
    except AssignmentFault as fault:
        return [str(fault)]
    except Unmarkable as problem:
        graded, reason = None, problem.args[1]
    if graded and graded["scores"] == assignment.tasks and not any(graded["replaced_tasks"]):
        return []

    if not assignment.is_nbgrader:  # there, a failure in the source itself is the plainest to mend
        try:
            with new_line() as line:
                run_model(assignment, id, line, timeout)
                check_model(assignment, line, timeout)
        except AssignmentFault as fault:
            return [str(fault)]
        except Unmarkable:  # before any cell was reached
            raise ValueError(
                "the process that runs notebooks does not start here. To see why, run: "
                "python -m coursework.autograde.sandbox.worker"
            ) from None
    if graded is None:
        return [f"the model answer cannot be marked: {reason}. Correct the solutions"]
    return _failed_parts(assignment, graded)


def _failed_parts(assignment: Assignment, graded: Graded) -> list[str]:
    """Word each part that the model answer fails when it is typed into the handout."""
    remedy = (
        "Correct the solution or the check"
        if assignment.is_nbgrader
        else "It passes in the source, so the solution uses something that students do not get, "
        "or draws random numbers without a seed"
    )
    return [
        f"{assignment.cells[part.place].called}: typed into the handout, the model answer fails "
        f"task {part.label}: {'; '.join([hint.rstrip('.'), *evidence])}. {remedy}"
        for part, hint, evidence in zip(
            assignment.parts, graded["hints"], graded["evidence"], strict=True
        )
        if hint
    ]


def require_sound(assignment: Assignment, new_line: NewLine, timeout: float) -> None:
    """Raise `SourceError` if the model answer does not earn everything, so that nobody could."""
    if faults := model_faults(assignment, assignment.sample_id or "", new_line, timeout):
        raise faults_in(assignment.path, faults)
