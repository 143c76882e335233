"""Work that was done on another handout than the one that the class was meant to have."""

from collections import Counter

from ..assignments.assignment import Assignment
from ..autograde.results import Result
from ..intake.submissions import Work

OBSOLETE, UNKNOWN = "obsolete version", "unknown version"


def version_problems(result: Result, everyone: list[Result]) -> list[tuple[str, str]]:
    """Return a status and its reason, if a notebook did not begin as the class's handout."""
    if not (work := result.work):
        return []
    if work.has_hidden_tests and not work.handout.is_nbgrader:
        return [(UNKNOWN, "it holds hidden tests, so it was made from a source with solutions")]
    if not _is_known(work):
        why = "it was made from no handout that is remembered; it may be public, or another year's"
        return [(UNKNOWN, why)]
    if work.handout.number:
        usual = _usual_edition(everyone)
        if work.handout.edition != usual.edition:
            status = OBSOLETE if work.handout.is_obsolete else UNKNOWN
            why = f"it is {work.handout.edition} and is marked as that; most used {usual.edition}"
            return [(status, why)]
    elif work.handout.is_obsolete:
        checks = "the present checks" if work.handout.corrected else "that release's own checks"
        return [(OBSOLETE, f"it was done on {work.handout.edition}, and is marked by {checks}")]
    return []


def version_notes(results: list[Result]) -> list[str]:
    """Return notes on how the class's handout differs from the assignment as it now is."""
    notes = _earlier_edition_notes(results)
    if count := sum(result.has_other_data for result in results):
        notes.append(
            f"For {count} of the students, the secret cell now makes other data than they were "
            "given. They are marked on what they were given, but any true value that a check uses "
            "or the page shows is no longer theirs. Put that cell back as it was released."
        )
    return notes


def _earlier_edition_notes(results: list[Result]) -> list[str]:
    """Return a note if most of the class did an earlier edition of the book's assignment."""
    works = [result.work for result in results if result.work]
    if not (works and works[0].handout.number and (usual := _usual_edition(results)).is_obsolete):
        return []
    count = sum(work.handout.edition == usual.edition for work in works)
    return [
        f"{count} of {len(works)} notebooks are {usual.edition}, and are marked as that was, "
        "without part marks. If you did not hand that one out, they are old or public copies."
    ]


def _is_known(work: Work) -> bool:
    """Return whether a notebook began as the very handout to which it was matched."""
    if work.stamp:
        return work.stamp == work.handout.stamp
    return work.has_every_question or bool(work.handout.number)


def _usual_edition(everyone: list[Result]) -> Assignment:
    """Return the version that most of the class used. In a tie, the present edition comes first."""
    counts = Counter(result.work.handout for result in everyone if result.work)
    return max(counts, key=lambda version: (counts[version], not version.is_obsolete))
