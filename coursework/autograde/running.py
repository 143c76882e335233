"""Running a whole class: what the cache holds is taken from it, and the rest is run."""

import contextlib
import dataclasses
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tqdm import tqdm

from ..files import Unmarkable
from ..intake.students import Student
from ..text import printable
from . import cache
from .consent import agree_to_run_unconfined, warning
from .graders import Graders
from .grading import grade
from .model_answer import require_sound
from .model_run import AssignmentFault
from .obstacles import Unavailable
from .results import Result, graded_result, unmarked_result

FAULT = "the assignment's own code failed, through no fault of the student's"


def run_class(
    students: list[Student],
    private_folders: list[Path],
    cache_folder: Path,
    *,
    timeout: int,
    jobs: int,
    rerun: bool,
    unconfined: bool,
) -> tuple[list[Result], list[str]]:
    """Return each student's result, in their order, and notes for the lecturer.

    The students' code cannot see the `private_folders`. `cache_folder` is made if a notebook has
    to be run. If the code cannot be confined and the lecturer declines to run it, this raises
    ValueError and has changed nothing; so call it before writing anything else.
    """
    known = [_without_running(student, cache_folder, rerun) for student in students]
    waiting = [student for student, result in zip(students, known, strict=True) if not result]
    if not waiting:
        return [result for result in known if result], []

    jobs = min(jobs, len(waiting))
    graders, notes = _start_graders(jobs, private_folders, cache_folder, unconfined)

    def result_of(student: Student) -> Result:
        """Look in the cache once more, in case an identical notebook has just been run."""
        cached = _without_running(student, cache_folder, rerun)
        return cached or _run(student, graders, cache_folder, timeout)

    with contextlib.closing(graders), ThreadPoolExecutor(jobs) as pool:
        try:
            works = [student.counted.work for student in waiting if student.counted.work]
            for assignment in dict.fromkeys(work.assignment for work in works):
                if assignment.number is None:  # the book's own are tested
                    require_sound(assignment, graders.line, timeout)
            progress = tqdm(
                pool.map(result_of, waiting),
                desc="marking",
                total=len(students),
                initial=len(students) - len(waiting),
                unit="student",
                disable=False,
            )
            fresh = iter(list(progress))
        finally:
            pool.shutdown(cancel_futures=True)
    return [result or next(fresh) for result in known], notes


def _start_graders(
    jobs: int, private_folders: list[Path], cache_folder: Path, unconfined: bool
) -> tuple[Graders, list[str]]:
    """Return the graders, with a note if they are not confined. Only here is that decided."""
    # A sandbox can hide only a folder that exists, so the cache's is made before it starts.
    new_folders = [path for path in (cache_folder, *cache_folder.parents) if not path.exists()]
    cache_folder.mkdir(parents=True, exist_ok=True)
    if unconfined:
        note = warning("you asked for that")
        print(note, flush=True)
        return Graders(jobs, [], confined=False), [note]
    try:
        return Graders(jobs, [*private_folders, cache_folder]), []
    except Unavailable as error:
        obstacle = error
    for folder in new_folders:  # so that a refusal leaves nothing behind
        with contextlib.suppress(OSError):
            folder.rmdir()
    agree_to_run_unconfined(obstacle)
    cache_folder.mkdir(parents=True, exist_ok=True)
    return Graders(jobs, [], confined=False), [warning(obstacle.reason)]


def _without_running(student: Student, cache_folder: Path, rerun: bool) -> Result | None:
    """Return the result of a student who has no work or a cached result, and otherwise None."""
    attempt = student.counted
    if not attempt.work:
        return Result(student, [attempt.problem])
    if rerun:
        return None
    graded = cache.load(cache.entry_for(cache_folder, attempt.digest, attempt.work), attempt.work)
    try:
        if graded is None or student.beside():  # those files may have changed since
            return None
    except Exception as error:  # whatever it was, the rest of the class must still be marked
        return _failed(student, error)
    return graded_result(student, graded)


def _run(student: Student, graders: Graders, cache_folder: Path, timeout: int) -> Result:
    """Run a student's notebook, and cache its result. Nothing in their files makes this raise."""
    attempt = student.counted
    assert attempt.work
    try:
        files = student.beside()
        graded = grade(attempt.work, files, graders.line, timeout)
    except Exception as error:  # whatever it was, the rest of the class must still be marked
        return _failed(student, error)
    if not files:
        cache.save(cache.entry_for(cache_folder, attempt.digest, attempt.work), graded)
    return graded_result(student, graded, timeout)


def _failed(student: Student, error: Exception) -> Result:
    """Return the result of a student whose notebook could not be run to its end."""
    if isinstance(error, Unmarkable):
        status, why = error.args
    elif isinstance(error, AssignmentFault):
        status, why = "assignment fault", FAULT
        return dataclasses.replace(unmarked_result(student, status, why), fault=str(error))
    elif isinstance(error, Unavailable):
        status = "not marked"
        why = f"it was not run, since no sandbox could be started for it: {error.reason}; "
        why += "run the command again"
    else:
        status, why = "not marked", printable(repr(error))[:200]
    return unmarked_result(student, status, why)
