"""The headings that begin a task or a written answer, and references to tasks in the prose.

A task's number in the handout is its position. A number in the source's heading is only a label by
which the prose may refer to it, so that adding or dropping a task leaves the references right.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..checks.source import marks_in_words
from .assignment import SourceError

TASK, WRITTEN = "Task", "Written answer"
ANY_HEADING = re.compile(r"^(#{1,6})\s+(.*?)[\s#]*$")
STATED_MARKS = re.compile(r"(?i)\s*[(\[](\d+(?:\.\d+)?)\s*(?:marks?|points?)[)\]]$")
SECTION = re.compile(r"(?i)(task|written answer)(?:\s*(\d+)\b\s*[:.–—-]?|\s*[:.–—-]|$)\s*(.*)")
REFERENCE = re.compile(r"(?i)\btask \d+|\btasks \d+(?:(?:, and |, | and | or | to |–|-)\d+)*")


class Heading(NamedTuple):
    """The heading on the line with the index `row`. `kind` is TASK, WRITTEN, or "" for another."""

    row: int
    level: int
    kind: str
    label: int | None
    title: str
    stated_marks: float | None

    def wording(self, number: int | None) -> str:
        """Return the heading's words with this number, as in "Task 2: The peak"."""
        name = f"{self.kind} {number}" if number else self.kind
        return f"{name}: {self.title}" if self.title else name

    def line(self, number: int | None, marks: float) -> str:
        """Return the heading as students see it."""
        return f"{'#' * self.level} {self.wording(number)} ({marks_in_words(marks)})"


def headings(lines: list[str | None]) -> Iterator[Heading]:
    """Yield the headings among the lines of a Markdown cell, but not a comment in quoted code."""
    is_quoted = False
    for index, line in enumerate(lines):
        if line and line.lstrip().startswith(("```", "~~~")):
            is_quoted = not is_quoted
        if is_quoted or not (match := ANY_HEADING.match(line or "")):
            continue
        level, words = len(match[1]), match[2]
        stated = STATED_MARKS.search(words)
        if section := SECTION.fullmatch(STATED_MARKS.sub("", words)):
            label = int(section[2]) if section[2] else None
            marks = float(stated[1]) if stated else None
            yield Heading(index, level, section[1].capitalize(), label, section[3], marks)
        else:
            yield Heading(index, level, "", None, words, None)


def renumbered(text: str, tasks: list[Heading]) -> str:
    """Return text in which each "task 3" or "tasks 2 and 5" has the numbers of the handout."""

    def number_of(written: re.Match[str]) -> str:
        """Return the position of the task with this label, or else of the unlabelled one there."""
        label = int(written[0])
        found = [k for k, task in enumerate(tasks, start=1) if task.label == label]
        if len(found) > 1:
            raise SourceError(
                f"it refers to task {label}, but {len(found)} headings have that number; "
                "give each a number of its own, in any order"
            )
        if not found and not (0 < label <= len(tasks) and tasks[label - 1].label is None):
            raise SourceError(f"it refers to task {label}, which is not there; reword it")
        return str(found[0] if found else label)

    return REFERENCE.sub(lambda reference: re.sub(r"\d+", number_of, reference[0]), text)
