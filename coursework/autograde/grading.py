"""Running a student's work against its assignment's checks.

The work is run as it was written. If a task fails after an earlier one has, it is run once more,
with the model's answers to each failed task put in as soon as that task has been checked. A part
earns its marks if it passes either time, so that one slip is not paid for twice.
"""

import re
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import Any, NamedTuple, TypedDict

from ..assignments import signature
from ..assignments.assignment import Assignment, Part
from ..assignments.markers import REGION
from ..files import Unmarkable
from ..intake.sorter import Step
from ..intake.submissions import Work
from .model_run import GRACE, check_model, run_model
from .processes import Line
from .steps import check_step, replace_step, student_step
from .verdicts import NOT_ATTEMPTED, Error, Verdict, clean, errors_in, verdict_on, version_doubt

# Code that uses pandas, and does not merely import it. The last three are sirlib's ways to it.
PANDAS = re.compile(
    r"\b(?:(?:pd|pandas)\.\w|from pandas\b|pandas as (?!pd\b)|to_frame\b|by_group\b|load_table\b)"
)
# Once one part of a task has run out of time, its other parts get this share of the limit.
SHARE_AFTER_TIMEOUT = 0.25

NewLine = Callable[[], AbstractContextManager[Line]]  # lends a line to a fresh process


class Graded(TypedDict):
    """What running a notebook found, in a form that JSON can hold.

    `scores` has an entry for each task, and `printed` one for each step. `model_printed` has what
    the lecturer's code printed under each written answer's heading. If students have data of their
    own, `model_values` has a line for each value that a task asked for. `missing` names the
    packages that could not be imported.

    The other lists have an entry for each part. One in `version_doubts` says why the part's failure
    may be due to a library's version, or is empty. One in `replaced_tasks` holds the earlier tasks
    whose model answers were put in, if that changed how the part went.
    """

    scores: list[float]
    part_scores: list[float]
    hints: list[str]
    evidence: list[list[str]]
    replaced_tasks: list[list[int]]
    version_doubts: list[str]
    printed: list[str]
    model_printed: list[str]
    model_values: list[str]
    has_other_data: bool  # whether the source no longer makes the secret data that were handed out
    timed_out: bool
    missing: list[str]


class Outcome(NamedTuple):
    """How one part's check went. A part that passed has an empty verdict."""

    has_passed: bool
    verdict: Verdict = Verdict("", [])
    doubt: str = ""
    replaced_tasks: list[int] = []


def grade(work: Work, files: dict[str, bytes], new_line: NewLine, timeout: float) -> Graded:
    """Mark the work, with the student's `files` in its folder and `timeout` seconds for each step.

    Raise `AssignmentFault` if the lecturer's own code fails, and `Unmarkable` if the student's
    ends the process or cannot be stopped.
    """
    assignment = work.assignment
    with new_line() as line:
        model = run_model(assignment, work.data_id, line, timeout, work.handout.own_data)
        if assignment.has_own_data:  # these data may be an impossible case
            check_model(assignment, line, timeout)
        first = _Run(work, files, line, timeout)
        first.as_written()

    outcomes = first.outcomes
    failed_tasks = {assignment.parts[k].task for k in outcomes if not outcomes[k].has_passed}
    if len(failed_tasks) > 1 and not assignment.is_nbgrader:
        outcomes = outcomes | _second_run(first, failed_tasks, new_line)

    in_order = [outcomes[k] for k in range(len(assignment.parts))]
    pairs = zip(assignment.parts, in_order, strict=True)
    part_scores = [part.points if outcome.has_passed else 0 for part, outcome in pairs]
    own_modules = {Path(name).stem for name in files}
    return Graded(
        scores=assignment.by_task(part_scores),
        part_scores=part_scores,
        hints=[outcome.verdict.hint for outcome in in_order],
        evidence=[outcome.verdict.evidence for outcome in in_order],
        replaced_tasks=[outcome.replaced_tasks for outcome in in_order],
        version_doubts=[outcome.doubt for outcome in in_order],
        printed=first.printed,
        model_printed=_under_written_answers(assignment, model.printed),
        has_other_data=model.has_other_data,
        model_values=_value_lines(first.values) if assignment.has_own_data else [],
        timed_out=first.has_timed_out,
        # Colab's own package, google, cannot be installed, and no answer needs it.
        missing=sorted(first.missing - own_modules - {"google"}),
    )


def _second_run(first: "_Run", failed_tasks: set[int], new_line: NewLine) -> dict[int, Outcome]:
    """Return the outcomes that change when the model's answers replace those that failed."""
    work, parts = first.work, first.work.assignment.parts
    again = [
        k
        for k, outcome in first.outcomes.items()
        if not outcome.has_passed and parts[k].task > min(failed_tasks)
    ]
    with new_line() as line:
        run_model(work.assignment, work.data_id, line, first.timeout, work.handout.own_data)
        second = _Run(work, first.files, line, first.timeout)
        # The marks of the first run stand, whatever the student's code does in this one.
        with suppress(Unmarkable):
            second.with_replacements(again, failed_tasks, first.slow_steps)
    return {
        k: outcome._replace(replaced_tasks=sorted(t for t in failed_tasks if t < parts[k].task))
        for k, outcome in second.outcomes.items()
        if outcome.verdict != first.outcomes[k].verdict
    }


class _Run:
    """One run of a student's steps, in a process in which the lecturer's cells have been run."""

    def __init__(self, work: Work, files: dict[str, bytes], line: Line, timeout: float) -> None:
        """Lay out the student's files."""
        self.work, self.files, self.line, self.timeout = work, files, line, timeout
        self.outcomes: dict[int, Outcome] = {}  # by the index of the part
        self.printed: list[str] = []
        self.values: dict[str, list[str]] = {}  # the model's and the student's, by name
        self.missing: set[str] = set()
        self.has_timed_out = False
        self.slow_steps: set[int] = set()  # the indexes of the cells that ran out of time

        self.earlier: list[Error] = []  # raised outside the checks
        self.slow_tasks: set[int] = set()
        self.attempted_tasks: set[int] = set()
        modules = [text.decode(errors="replace") for n, text in files.items() if n.endswith(".py")]
        self.uses_pandas = any(map(PANDAS.search, modules))  # in their modules, or cells so far
        self._ask(student_step(work.assignment, files))

    def as_written(self) -> None:
        """Run every step."""
        for index, step in enumerate(self.work.steps):
            if step["kind"] == "check":
                self._check(step["part"])
                self.printed.append("")
            else:
                self.printed.append(self._cell(index, step))

    def with_replacements(self, parts: list[int], failed: set[int], slow_steps: set[int]) -> None:
        """Check these `parts`, and after each task that `failed`, put in the model's answers."""
        assignment = self.work.assignment
        last_parts = {part.task: k for k, part in enumerate(assignment.parts)}
        for index, step in enumerate(self.work.steps):
            if step["kind"] != "check":
                # A cell that is slow by itself need not be waited for twice.
                is_hopeless = index in slow_steps and self._task_at(index) <= min(failed)
                self._cell(index, step | {"seconds": 1} if is_hopeless else step)
                continue
            k, task = step["part"], assignment.parts[step["part"]].task
            if k in parts:
                self._check(k)
            if k == max(parts):
                return
            if k == last_parts[task] and task in failed:
                self._ask(replace_step(assignment, task))

    def _ask(self, step: Step) -> dict[str, Any]:
        """Return the worker's reply to a step, and note any package that it lacked."""
        reply = self.line.ask(step, self.timeout + GRACE)
        self.missing |= {clean(error["missing"]) for error in reply["errors"] if error["missing"]}
        self.has_timed_out |= bool(reply["late"])
        return reply

    def _task_at(self, index: int) -> int:
        """Return the task whose check comes next after a step, or 0 if none does."""
        checks = (step for step in self.work.steps[index:] if step["kind"] == "check")
        return next((self.work.assignment.parts[step["part"]].task for step in checks), 0)

    def _cell(self, index: int, step: Step) -> str:
        """Run a step that is no check, and return what it printed if the student wrote it."""
        reply, task = self._ask(step), self._task_at(index)
        self.earlier += errors_in(reply, task)
        if reply["late"]:
            self.slow_steps.add(index)
            self.earlier.append(Error("Timeout", f"it ran for over {self.timeout:g} s", task))
        if step["kind"] in ("own", "added", "in check") and PANDAS.search(step["source"]):
            self.uses_pandas = True
        if step["kind"] != "own":
            return ""
        if not signature.is_only_signature(step["source"]):
            self.attempted_tasks.add(task)
        return clean(reply["printed"])

    def _check(self, k: int) -> None:
        """Run the check of the part with this index, and keep its outcome."""
        part = self.work.assignment.parts[k]
        seconds = self.timeout * (SHARE_AFTER_TIMEOUT if part.task in self.slow_tasks else 1)
        reply = self._ask(check_step(self.work.assignment, part) | {"seconds": seconds})
        self.values |= {
            name: list(map(clean, pair)) for name, pair in reply.get("values", {}).items()
        }
        if reply["late"]:
            self.slow_tasks.add(part.task)
            self.outcomes[k] = Outcome(False, Verdict(f"It ran for more than {seconds:g} s.", []))
        elif errors := errors_in(reply, part.task):
            self.outcomes[k] = self._failure(part, errors[0], reply)
        else:
            self.outcomes[k] = Outcome(True)

    def _failure(self, part: Part, error: Error, reply: dict[str, Any]) -> Outcome:
        """Return the outcome of a check that raised an error."""
        if error.name == "NameError" and part.task not in self.attempted_tasks:
            return Outcome(False, Verdict(NOT_ATTEMPTED, []))
        verdict = verdict_on(error, reply, self.earlier)
        if verdict.hint == NOT_ATTEMPTED:
            return Outcome(False, verdict)
        has_passed = part.label in self.work.passed_when_saved and _failed_visibly(part, reply)
        # If the check has changed since the student ran it, that explains the failure better.
        has_passed &= self.work.stamp in ("", self.work.assignment.stamp)
        doubt = version_doubt(error, self.earlier, self.uses_pandas, has_passed)
        return Outcome(False, verdict, doubt)


def _failed_visibly(part: Part, reply: dict[str, Any]) -> bool:
    """Return whether a check failed before it reached any hidden test."""
    lines = part.source.split("\n")
    first_hidden = next(
        (k for k, line in enumerate(lines, 1) if REGION.match(line)), len(lines) + 1
    )
    return "lines" in reply and all(line < first_hidden for line in reply["lines"])


def _under_written_answers(assignment: Assignment, model_printed: dict[int, str]) -> list[str]:
    """Return what the solutions and the marker's own cells printed under each written question."""
    texts = []
    for written in assignment.written_answers:
        cells = [assignment.cells[place] for place in written.places]
        ours = [cell for cell in cells if cell.role in ("answer", "marker only")]
        texts.append("\n".join(filter(None, (model_printed.get(cell.number) for cell in ours))))
    return texts


def _value_lines(values: dict[str, list[str]]) -> list[str]:
    """Return a line for each of the model's values, with the student's if that differs."""
    return [
        f"{name} = {right}" + ("" if theirs == right else f"    (answered: {theirs or 'nothing'})")
        for name, (right, theirs) in values.items()
    ]
