"""Making each row of the sheet, from a student's result and the entries that are in force."""

from dataclasses import dataclass, field

from ..assignments.assignment import Assignment
from ..autograde.results import Result
from .columns import (
    CONFLICT,
    ENTERED,
    IDENTIFYING,
    TYPED_OVER,
    Row,
    as_text,
    is_added,
    is_task,
    quoted,
)
from .flags import Problem, file_problems
from .identity import identifying
from .record import Entry, Field, Record, Revision

MOST_DETAILS = 5
SUPERSEDED = "kept for what was entered in it; this student's other row is the one that counts"
CHANGED_ANSWER = (
    "the written answer differs from the one that was marked; mark it again on the page"
)


@dataclass
class SheetRow:
    """One row: its `values` by column, and what they were made from.

    A field that is in conflict has no value. `computed` holds each task, `automatic` and `total`
    as it would be if it were not itself overridden.
    """

    values: Row
    fields: dict[str, Field]
    scores: dict[str, float]  # as in a `Revision`
    maxima: dict[str, float]
    notebook: str
    answer: str
    result: Result | None = None  # None if the row has no file
    computed: dict[str, float | None] = field(default_factory=dict)
    is_stale: bool = False  # whether the written mark was given for another answer

    @property
    def conflicts(self) -> dict[str, Field]:
        """The fields whose entries disagree."""
        return {
            column: standing
            for column, standing in self.fields.items()
            if standing.in_conflict and not (column in IDENTIFYING and self.values.get("file"))
        }

    @property
    def overridden(self) -> list[str]:
        """The computed columns in which a person's mark is in force."""
        return [column for column in self.computed if self.standing(column).value is not None]

    @property
    def run_problems(self) -> list[Problem]:
        """What went wrong in running the notebook, less a doubt that the lecturer has settled."""
        if not self.result:
            return []
        doubted = {f"task{task}" for task in self.result.doubted_tasks}
        is_settled = doubted <= set(self.overridden) or {"automatic", "total"} & set(
            self.overridden
        )
        return [
            (status, why)
            for status, why in self.result.problems
            if not (status == "library version" and is_settled)
        ]

    @property
    def awaits_written_mark(self) -> bool:
        """Whether the student has a card on the marking page, and no total for want of its mark."""
        return bool(self.result) and self.values["written"] is None and self.values["total"] is None

    @property
    def ticks(self) -> list[int]:
        """The ticked lines of the rubric, unless those who gave the mark ticked different ones."""
        choices = self.tick_choices
        return list(choices[0]) if len(choices) == 1 else []

    @property
    def tick_choices(self) -> list[tuple[int, ...]]:
        """The different sets of ticks that came with the written mark in force."""
        written = self.standing("written")
        ticked = (tuple(entry.ticks) for entry in written.entries if entry.ticks)
        return [] if written.value is None else list(dict.fromkeys(ticked))

    def standing(self, column: str) -> Field:
        """Return the standing entries of one of the row's fields."""
        return self.fields.get(column, Field())

    def override_detail(self, column: str) -> str:
        """Return what the row's details say of a column that is overridden."""
        return f"{column} {TYPED_OVER} {as_text(self.computed[column]) or 'no mark'}"

    def revision(self, record: Record) -> Revision:
        """Return the row as the sheet shows it."""
        cells = {column: as_text(value) for column, value in self.values.items()}
        for column, standing in self.conflicts.items():
            cells[column] = f"{CONFLICT} {' or '.join(sorted(map(quoted, standing.values)))}"
        return record.new_revision(
            cells,
            entries={column: standing.ids for column, standing in self.fields.items()},
            scores=self.scores,
            maxima=self.maxima,
            notebook=self.notebook,
            answer=self.answer,
        )


def maxima_of(assignment: Assignment) -> dict[str, float]:
    """Return the most that each task, `automatic` and `written` can be."""
    tasks = {f"task{k}": points for k, points in enumerate(assignment.tasks, start=1)}
    return tasks | {
        "automatic": assignment.automatic_points,
        "written": assignment.written_answers[0].points,
    }


def student_row(
    id: str, result: Result, everyone: list[Result], record: Record, current: Assignment
) -> SheetRow:
    """Return the row with this `id`, for a student who has handed in a file."""
    student, assignment = result.student, result.version(current)
    scores = {f"task{k}": score for k, score in enumerate(result.scores, start=1)}
    if scores:
        scores["automatic"] = sum(result.scores)
    values: Row = {
        "student": student.name,
        "out of": assignment.points,
        "file": student.shown(student.counted),
        "id": id,
        "platform id": student.origin.key if student.origin else "",
    }
    row = SheetRow(
        values,
        record.fields(id),
        scores,
        maxima_of(assignment),
        notebook=student.counted.digest,
        answer=result.answer_fingerprint(0),
        result=result,
    )
    _fill_in_marks(row, needs_written=True)
    row.is_stale = _is_stale(row, record)

    problems = row.run_problems + file_problems(result, everyone)
    before = record.latest(id)
    was_renamed = before and before.cell("file") not in ("", values["file"])
    if before and was_renamed and "replaced" not in dict(problems) and not student.is_anonymous:
        problems.append(("replaced", f"it takes the place of {before.cell('file')}"))
    problems += _mark_problems(row, record)
    is_late = student.origin and student.origin.late
    _describe(row, problems, ["the platform says that it was late"] if is_late else [])
    values["details"] = student.hidden(values["details"])
    return row


def row_without_file(
    last: Revision, record: Record, assignment: Assignment, is_superseded: bool
) -> SheetRow:
    """Return a row that is no present student's, from its `last` revision."""
    values: Row = {column: identifying(last, column, record) for column in IDENTIFYING}
    values |= {"out of": assignment.points, "file": last.cell("file"), "id": last.row}
    row = SheetRow(
        values, record.fields(last.row), last.scores, last.maxima, last.notebook, last.answer
    )
    _fill_in_marks(row, needs_written=bool(values["file"]))
    if is_superseded or last.cell("status") == "superseded":
        values |= {"status": "superseded", "details": SUPERSEDED, "total": None}
    elif values["file"]:
        _describe(row, [("file missing", "it was marked before, but is no longer in the folder")])
    else:
        _describe(row, [("no file", "you added this row")])
    return row


def _fill_in_marks(row: SheetRow, needs_written: bool) -> None:
    """Put in the entries that are in force, and work out the tasks, `automatic` and `total`.

    There is no total while a mark is in conflict or, if `needs_written`, the written mark is
    awaited. Work that could not be run has none until the lecturer gives it marks.
    """
    values = row.values
    for column in [*ENTERED, *filter(is_added, row.fields)]:
        values[column] = row.standing(column).value
    values["comment"] = values["comment"] or ""

    def put(column: str, computed: float | None) -> None:
        """Put in a computed mark, or its override."""
        standing = row.standing(column)
        row.computed[column] = computed
        values[column] = computed if standing.is_empty else standing.value

    tasks = list(filter(is_task, row.maxima))
    for task in tasks:
        put(task, row.scores.get(task))
    if row.conflicts.keys() & set(tasks):
        put("automatic", None)
    elif row.overridden:
        put("automatic", _sum([values[task] for task in tasks]))
    else:
        put("automatic", row.scores.get("automatic"))

    parts = [values["automatic"], values["written"], values["adjustment"]]
    if row.conflicts.keys() & {*tasks, "automatic", "written", "adjustment"}:
        is_complete = False
    elif not needs_written:
        is_complete = any(part is not None for part in parts)
    else:
        is_complete = None not in (values["automatic"], values["written"]) or (
            not row.scores and values["adjustment"] is not None
        )
    put("total", _sum(parts) if is_complete else None)


def _sum(marks: list[float | None]) -> float:
    """Return the sum of the marks that are there, without the rounding error of 0.1 + 0.2."""
    return round(sum(mark or 0 for mark in marks), 6)


def _is_stale(row: SheetRow, record: Record) -> bool:
    """Return whether the written mark in force was given for another answer than the present one.

    A mark from an old sheet may not say which answer it was for. It is then taken to be for the
    first that the record saw after it.
    """
    written = row.standing("written")
    if written.value is None:
        return False
    revisions = record.revisions_of(row.values["id"])
    for entry in written.entries:
        since = (
            r.answer for r in revisions if r.answer and entry.id in r.entries.get("written", [])
        )
        if (entry.answer or next(since, row.answer)) == row.answer:
            return False
    return True


def _mark_problems(row: SheetRow, record: Record) -> list[Problem]:
    """Return the reasons to look again at what was entered for a student."""
    problems = [("changed", CHANGED_ANSWER)] if row.is_stale else []
    for column in [*row.overridden, *(["adjustment"] if row.values["adjustment"] else [])]:
        # An adjustment or an override often makes up for a fault, which may since have gone.
        beneath = column if is_task(column) else "automatic"
        seen = [
            _scores_seen(entry, row, record).get(beneath) for entry in row.standing(column).entries
        ]
        if row.scores.get(beneath) not in seen:
            why = f"{beneath} was {quoted(seen[0])} when {column} was entered; check that entry"
            problems.append(("changed", why))
    if (row.values["total"] or 0) > row.values["out of"]:
        problems.append(("over", "the total is above the maximum; check the adjustment"))
    return problems


def _scores_seen(entry: Entry, row: SheetRow, record: Record) -> dict[str, float]:
    """Return the automatic marks that an entry's author had before them.

    An entry from a line with no revision is taken to go with the first full row that showed it.
    """
    if entry.revision in record.revisions:
        return record.revisions[entry.revision].scores
    for revision in record.revisions_of(entry.row):
        if revision.cell("status") and entry.id in revision.entries.get(entry.field, []):
            return revision.scores
    return row.scores


def _describe(row: SheetRow, problems: list[Problem], remarks: list[str] | None = None) -> None:
    """Fill in the status and the details, adding any conflict or override to `problems`."""
    conflicts = [
        ("conflict", f"two entries for {column} differ; type the right one over them")
        for column in row.conflicts
    ]
    overrides = [
        ("overridden", row.override_detail(column))
        for column in row.overridden
        if row.values["file"]  # in a row with no file, every mark is typed
    ]
    reasons = [why for _, why in problems[:MOST_DETAILS] + conflicts + overrides] + (remarks or [])
    if len(row.tick_choices) > 1:
        reasons.append("the markers ticked different lines, so the feedback shows no ticks")
    row.values["status"] = "; ".join(dict(problems + conflicts + overrides)) or "marked"
    row.values["details"] = "; ".join(reasons)


def sheet_columns(rows: list[SheetRow], added: list[str]) -> list[str]:
    """Return the sheet's columns, but for the revision. `added` are some of the lecturer's own."""
    used = dict.fromkeys(column for row in rows for column in row.values)
    filled = [c for row in rows for c, standing in row.fields.items() if not standing.is_empty]
    return [
        *("student", "status", *filter(is_task, used), "automatic", "written", "adjustment"),
        *("total", "out of", "comment", "details", "file", "id", "platform id"),
        *filter(is_added, dict.fromkeys([*added, *filled])),
    ]
