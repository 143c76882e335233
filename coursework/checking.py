"""Checking an assignment: running it as the marker will, before any student has seen it."""

import contextlib
import random
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, TypeVar

from tqdm import tqdm

from .assignments import review
from .assignments.assignment import Assignment
from .assignments.reading import faults_in
from .autograde.graders import Graders
from .autograde.grading import grade
from .autograde.model_answer import model_faults, simulated_work
from .autograde.model_run import AssignmentFault, own_data
from .autograde.obstacles import Unavailable
from .checks.source import marks_in_words
from .files import Unmarkable

USUAL_IDS = 30  # that are made up, if there is no class list
MOST_NAMED = 5  # IDs in one message

T = TypeVar("T")


class Trial(NamedTuple):
    """How to try an assignment: on the `ids` of a class list, or else on `tries` made-up ones."""

    ids: list[str] | None
    tries: int
    timeout: int
    jobs: int


def check(assignment: Assignment, trial: Trial, tell: Callable[[str], None]) -> None:
    """Say what the assignment holds and what was tried, or raise `SourceError` with its faults."""
    with lecturers_graders(assignment, trial.jobs) as graders:
        findings = require_no_faults(assignment, trial, graders)
    for line in [*_outline(assignment), *findings]:
        tell(line)
    ids = " --ids CLASS.csv" if assignment.has_secret_data else ""
    name = assignment.number or assignment.path
    tell(f"No fault was found. To hand it out: python -m coursework release {name}{ids}")


@contextlib.contextmanager
def lecturers_graders(assignment: Assignment, jobs: int) -> Iterator[Graders]:
    """Lend graders as marking would start them. The code is the lecturer's, so none need ask."""
    jobs = jobs if assignment.has_own_data else 1
    try:
        graders = Graders(jobs, [assignment.path.parent])
    except Unavailable:
        graders = Graders(jobs, [], confined=False)
    with contextlib.closing(graders):
        yield graders


def require_no_faults(assignment: Assignment, trial: Trial, graders: Graders) -> list[str]:
    """Return what was tried and any doubts, or raise `SourceError` with the faults."""
    if trial.ids and not assignment.has_own_data:
        raise ValueError(f"--ids is of no use, since no cell of {assignment.path} uses ID")
    sample = assignment.sample_id or ""
    faults = review.faults(assignment)
    faults += model_faults(assignment, sample, graders.line, trial.timeout)
    if not faults and assignment.has_secret_data:
        faults = _unrepeatable_data(assignment, graders, trial.timeout)
    if not faults:
        faults = _blank_faults(assignment, graders, trial.timeout)
    findings = ["The model answer earns every mark for the tasks, and the blank handout none."]
    if not faults and assignment.has_own_data:
        ids = trial.ids or list(assignment.class_ids) or _made_up_ids(trial.tries)
        faults = _faults_for_ids(assignment, ids, graders, trial)
        which = "made-up IDs" if ids == _made_up_ids(trial.tries) else "IDs of the class list"
        findings.append(f"So it does for each of {len(ids)} {which}.")
    if faults:
        raise faults_in(assignment.path, faults)
    findings = findings if assignment.parts else []
    return findings + [f"Look at this: {doubt}" for doubt in review.doubts(assignment)]


def _unrepeatable_data(assignment: Assignment, graders: Graders, timeout: int) -> list[str]:
    """Return a fault if one ID's secret data come out differently in two runs."""
    made = []
    for _ in range(2):
        with graders.line() as line:
            made.append(repr(own_data(assignment, assignment.sample_id or "", line, timeout)))
    if made[0] == made[1]:
        return []
    cell = next(cell for cell in assignment.cells if cell.role == "secret data")
    return [
        f"{cell.called}: the same ID gets other data each time. Draw every random number from "
        "own_random, and give sirlib.simulate a seed drawn from it, as in seed=rng.randint(10**9)"
    ]


def _blank_faults(assignment: Assignment, graders: Graders, timeout: int) -> list[str]:
    """Return a fault for each part that the handout earns with nothing filled in."""
    work = simulated_work(assignment, assignment.sample_id or "", is_answered=False)
    try:
        graded = grade(work, {}, graders.line, timeout)
    except (AssignmentFault, Unmarkable) as problem:
        return [f"the blank handout cannot be marked: {problem.args[-1]}"]
    faults = []
    for part, score, replaced in zip(
        assignment.parts, graded["part_scores"], graded["replaced_tasks"], strict=True
    ):
        if score:
            remedy = (
                "It tests only an earlier task's answer; move it to that task"
                if replaced
                else "Put all of the answer between ### BEGIN SOLUTION and ### END SOLUTION, and "
                "have the check compare it with close, same or assert"
            )
            called = assignment.cells[part.place].called
            faults.append(f"{called}: the blank handout earns task {part.label}. {remedy}")
    return faults


def _made_up_ids(count: int) -> list[str]:
    """Return IDs of eight digits, which are the same each time."""
    return [str(number) for number in random.Random(0).sample(range(10**7, 10**8), count)]


def _faults_for_ids(
    assignment: Assignment, ids: list[str], graders: Graders, trial: Trial
) -> list[str]:
    """Return the first fault that any of these IDs meets, with all those that meet one."""
    found = for_each_id(
        lambda id: model_faults(assignment, id, graders.line, trial.timeout), ids, trial.jobs
    )
    if not (failing := [id for id, faults in found.items() if faults]):
        return []
    return [
        f"{found[failing[0]][0]}. That is with ID = {failing[0]!r}; put it into the notebook to "
        f"see it. In all, {len(failing)} of {len(ids)} IDs fail ({', '.join(failing[:MOST_NAMED])}"
        f"{', …' if len(failing) > MOST_NAMED else ''}), so you may need to narrow what is drawn"
    ]


def for_each_id(run: Callable[[str], T], ids: list[str], jobs: int) -> dict[str, T]:
    """Return what `run` gives for each ID, and show the progress."""
    with ThreadPoolExecutor(jobs) as pool:
        try:
            results = list(tqdm(pool.map(run, ids), total=len(ids), unit="ID", leave=False))
        finally:
            pool.shutdown(cancel_futures=True)
    return dict(zip(ids, results, strict=True))


def _outline(assignment: Assignment) -> Iterator[str]:
    """Yield lines that say what marks there are, and who gets which files."""
    yield f"{assignment.title}: {marks_in_words(assignment.points)}"
    for task, points in enumerate(assignment.tasks, start=1):
        parts = [part for part in assignment.parts if part.task == task]
        split = f" ({' + '.join(f'{part.points:g}' for part in parts)})" if len(parts) > 1 else ""
        asked = dict.fromkeys(name for part in parts for name in part.asked)
        yield f"  Task {task}: {marks_in_words(points)}{split}, for {', '.join(asked)}"
    for written in assignment.written_answers:
        rubric = "hidden from" if written.has_hidden_rubric else "shown to"
        about = f"; its rubric is {rubric} students" if written.rubric else ""
        yield f"  {written.title}: {marks_in_words(written.points)}{about}"
    for name, file in assignment.files.items():
        fate = "travels in the handout" if file.is_handed_out else "is for the marker only"
        yield f"  The file {name} {fate}."
