"""The mark for one written answer: its ticks, and whether it was given for what is there now.

A student may hand in again, and a lecturer may correct a rubric or its marks, after marking has
begun. The mark then stays in force, and what has changed is pointed out until someone confirms it.
"""

from dataclasses import dataclass

from ..assignments.assignment import Written
from .record import Entry, Field, Record, RubricLines, digest


@dataclass(frozen=True)
class WrittenMark:
    """The `standing` entries for a student's answer to `question`, whose fingerprint is `answer`.

    `changes` says in words how the answer, the maximum or the rubric differs from that for which
    the mark in force was given. It `had_other_maximum` if any sheet showed it out of another.
    """

    question: Written
    answer: str
    standing: Field
    changes: list[str]
    had_other_maximum: bool

    @property
    def tick_choices(self) -> list[tuple[int, ...]]:
        """The different sets of ticks that came with the mark, as lines of the present rubric."""
        if self.standing.value is None:
            return []
        ticked = (_carried_ticks(entry, self.question) for entry in self.standing.entries)
        return list(dict.fromkeys(filter(None, ticked)))

    @property
    def ticks(self) -> list[int]:
        """The ticked lines of the rubric, unless those who gave the mark ticked different ones."""
        choices = self.tick_choices
        return list(choices[0]) if len(choices) == 1 else []

    @property
    def ticks_for_feedback(self) -> list[int]:
        """The ticks, or none if the rubric has changed: a line that nobody judged gets no cross.

        An earlier edition's entry does not name its rubric. Once the maximum has changed, its
        ticks are shown only if they still add up to the mark.
        """
        ticked = [entry for entry in self.standing.entries if entry.ticks]
        worth = round(sum(self.question.rubric[line][1] for line in self.ticks), 6)
        if self.had_other_maximum and worth != self.standing.value:
            ticked = [entry for entry in ticked if entry.rubric is not None]
        is_judged = any(_is_same_rubric(entry, self.question) for entry in ticked)
        return self.ticks if is_judged else []


def written_mark(question: Written, answer: str, row: str, record: Record) -> WrittenMark:
    """Return the mark in a row for the answer to `question` that has the fingerprint `answer`."""
    standing = record.field(row, question.column)
    entries = [] if standing.value is None else standing.entries
    # If several people gave this mark, it is enough that one of them saw things as they now are.
    changes = [_changes_since(entry, question, answer, row, record) for entry in entries]
    maxima = {revision.maxima.get(question.column) for revision in record.revisions_of(row)}
    had_other_maximum = bool(maxima - {None, question.points})
    fewest_changes = min(changes, key=len, default=[])
    return WrittenMark(question, answer, standing, fewest_changes, had_other_maximum)


def rubric_lines(question: Written) -> RubricLines:
    """Return a rubric as an entry keeps it. Lines with the same wording get different hashes."""
    lines: RubricLines = []
    earlier: list[list[str]] = []
    for wording, marks in question.rubric:
        words = wording.split()
        lines.append((digest(words, earlier.count(words))[:8], marks))
        earlier.append(words)
    return lines


def _carried_ticks(entry: Entry, question: Written) -> tuple[int, ...]:
    """Return where the lines that an entry ticked now stand. One that was reworded is left out."""
    now = [line for line, _ in rubric_lines(question)]
    then = now if entry.rubric is None else [line for line, _ in entry.rubric]
    ticked = {line for k, line in enumerate(then) if k in entry.ticks}
    return tuple(k for k, line in enumerate(now) if line in ticked)


def _is_same_rubric(entry: Entry, question: Written) -> bool:
    """Return whether an entry's rubric has the present lines, in any order, or is not known."""
    return entry.rubric is None or dict(entry.rubric) == dict(rubric_lines(question))


def _changes_since(
    entry: Entry, question: Written, answer: str, row: str, record: Record
) -> list[str]:
    """Return what has changed since an entry was made, each as a reason for the row's details.

    A mark from an old sheet may not say which answer it was for. It is then taken to be for the
    first that the record saw after it.
    """
    column, changes = question.column, []
    answers_since = (
        revision.answer_in(column)
        for revision in record.revisions_of(row)
        if revision.answer_in(column) and entry.id in revision.entries.get(column, [])
    )
    if (entry.answer or next(answers_since, answer)) != answer:
        which = "the written answer" if column == "written" else f"the answer for {column}"
        changes.append(f"{which} differs from the one that was marked; mark it again on the page")

    seen = record.revision_seen(entry)
    most = entry.out_of if entry.out_of is not None else seen and seen.maxima.get(column)
    if most is not None and most != question.points:
        changes.append(
            f"{column} was out of {most:g} when it was entered, and is now out of "
            f"{question.points:g}; check that entry"
        )
    elif not _is_same_rubric(entry, question):
        changes.append(f"the rubric of {column} has changed since it was marked; check that entry")
    return changes
