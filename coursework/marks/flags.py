"""What is unusual about a student's files, as statuses for their row."""

from ..autograde.results import Result
from .versions import version_problems

Problem = tuple[str, str]  # a status, and the reason for it


def file_problems(result: Result, everyone: list[Result]) -> list[Problem]:
    """Return what the lecturer should know of one student's files, among those of `everyone`."""
    problems = _other_files(result) + _duplicates(result, everyone)
    problems += version_problems(result, everyone)
    has_tasks = result.work and result.work.assignment.tasks
    if result.work and has_tasks and not result.work.effort and not any(result.scores):
        problems.append(("blank", "no task was attempted"))
    if result.pries:
        problems.append(("read the code", "it changes a library or looks into Python's workings"))
    return problems


def _other_files(result: Result) -> list[Problem]:
    """Return a problem for each of the student's notebooks that does not count."""
    student, problems = result.student, []
    counted = student.counted
    for attempt in student.attempts:
        if attempt is counted:
            continue
        status, _ = attempt.problem
        if attempt.work and attempt.digest != counted.digest:
            problems.append(("replaced", f"it takes the place of {student.shown(attempt)}"))
        elif status == "corrupt":
            problems.append(("other file", f"{student.shown(attempt)} could not be read"))
    return problems


def _duplicates(result: Result, everyone: list[Result]) -> list[Problem]:
    """Return a problem for each other student who has the same file or the same name."""
    if not result.work:
        return []
    student, problems = result.student, []
    for other in (other.student for other in everyone if other is not result and other.work):
        have_own_ids = student.origin and other.origin
        if other.counted.digest == student.counted.digest and result.work.effort:
            problems.append(("duplicate", f"identical to {other.shown(other.counted)}"))
        elif other.name.casefold() == student.name.casefold() and not have_own_ids:
            problems.append(("duplicate", f"the same name as {other.shown(other.counted)}"))
    return problems
