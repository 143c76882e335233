"""Making each row of the sheet, from a student's result and the entries that are in force."""

from dataclasses import dataclass, field

from ..assignments.assignment import Assignment
from ..autograde.results import Result
from .columns import (
    CONFLICT,
    IDENTIFYING,
    TYPED_OVER,
    ColumnKinds,
    Row,
    as_text,
    comment_of,
    exceeds,
    in_order,
    is_task,
    quoted,
    total_of,
    written_columns,
)
from .flags import Problem, file_problems
from .identity import identifying
from .record import Entry, Field, Record, Revision
from .written_marks import WrittenMark, written_mark

MOST_DETAILS = 5
SUPERSEDED = "kept for what was entered in it; this student's other row is the one that counts"


@dataclass
class SheetRow:
    """One row: its `values` by column, and what they were made from.

    A field that is in conflict has no value. `computed` holds each task, `automatic` and `total`
    as it would be if it were not itself overridden. `written` has an item for each written answer,
    if the row has a file.
    """

    values: Row
    fields: dict[str, Field]
    scores: dict[str, float]  # as in a `Revision`
    maxima: dict[str, float]
    notebook: str
    answers: dict[str, str]  # the fingerprint of each written answer, by its column
    result: Result | None = None  # None if the row has no file
    computed: dict[str, float | None] = field(default_factory=dict)
    written: list[WrittenMark] = field(default_factory=list)
    # The filled columns of tasks or written answers that this student's handout does not have.
    uncounted: list[str] = field(default_factory=list)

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
    def fault(self) -> str:
        """How the lecturer's own code failed for this student, on one line. It is not for them."""
        return (
            self.result.student.hidden(" ".join(self.result.fault.split())) if self.result else ""
        )

    @property
    def above_maximum(self) -> list[str]:
        """The columns whose entered mark is above a maximum that was lowered afterwards."""
        return [
            column
            for column, most in self.maxima.items()
            if exceeds(self.standing(column).value or 0, most)
        ]

    @property
    def awaits_written_mark(self) -> bool:
        """Whether the student has a card on the marking page, and no total for want of its mark."""
        columns = [mark.question.column for mark in self.written]
        is_awaited = any(self.values[c] is None or c in self.above_maximum for c in columns)
        return is_awaited and self.values["total"] is None

    @property
    def all_comments(self) -> str:
        """The comments on several written answers, each after its title, and then `comment`."""
        titles = {mark.question.column: mark.question.title for mark in self.written}
        comments = []
        for number, column in enumerate(written_columns(self.maxima), start=1):
            if column != "written" and (comment := self.values[comment_of(column)]):
                comments.append(f"{titles.get(column, f'Written answer {number}')} – {comment}")
        return "\n".join(filter(None, [*comments, self.values["comment"]]))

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
        # A revision's name is a hash of its parts, so one with a single answer has no `answers`.
        several = {c: answer for c, answer in self.answers.items() if c != "written"}
        return record.new_revision(
            cells,
            entries={column: standing.ids for column, standing in self.fields.items()},
            scores=self.scores,
            maxima=self.maxima,
            notebook=self.notebook,
            answer=self.answers.get("written", ""),
            **({"answers": several} if several else {}),
        )


def maxima_of(assignment: Assignment) -> dict[str, float]:
    """Return the most that each task, `automatic` and each written mark can be."""
    tasks = {f"task{k}": points for k, points in enumerate(assignment.tasks, start=1)}
    written = {question.column: question.points for question in assignment.written_answers}
    return tasks | {"automatic": assignment.automatic_points} | written


def student_row(
    id: str,
    result: Result,
    everyone: list[Result],
    record: Record,
    current: Assignment,
    kinds: ColumnKinds,
) -> SheetRow:
    """Return the row with this `id`, for a student who has handed in a file."""
    student, assignment = result.student, result.version(current)
    scores = {f"task{k}": score for k, score in enumerate(result.scores, start=1)}
    if result.has_run:
        scores["automatic"] = round(sum(result.scores), 6)
    written = [
        written_mark(question, result.answer_fingerprint(index), id, record)
        for index, question in enumerate(assignment.written_answers)
    ]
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
        answers={mark.question.column: mark.answer for mark in written},
        result=result,
        written=written,
    )
    _fill_in_marks(row, kinds, needs_written=True)

    problems = row.run_problems + file_problems(result, everyone)
    before = record.latest(id)
    was_renamed = before and before.cell("file") not in ("", values["file"])
    if before and was_renamed and "replaced" not in dict(problems) and not student.is_anonymous:
        problems.append(("replaced", f"it takes the place of {before.cell('file')}"))
    remarks = [row.fault] if row.fault else []
    if student.origin and student.origin.late:
        remarks.append("the platform says that it was late")
    _describe(row, problems, _mark_problems(row, record), remarks)
    values["details"] = student.hidden(values["details"])
    return row


def row_without_file(
    last: Revision, record: Record, assignment: Assignment, kinds: ColumnKinds, is_superseded: bool
) -> SheetRow:
    """Return a row that is no present student's, from its `last` revision.

    A row that the lecturer added follows a correction of the assignment's marks. One whose file has
    gone keeps the maxima with which its scores were found.
    """
    present = maxima_of(assignment)
    # Equal maxima are not exchanged, since a revision's hash tells 4 from 4.0.
    is_corrected = present.keys() == last.maxima.keys() and present != last.maxima
    maxima = present if is_corrected and not last.cell("file") else last.maxima
    values: Row = {column: identifying(last, column, record) for column in IDENTIFYING}
    values |= {"out of": total_of(maxima), "file": last.cell("file"), "id": last.row}
    answers = {column: last.answer_in(column) for column in written_columns(maxima)}
    answers = {column: answer for column, answer in answers.items() if answer}
    row = SheetRow(values, record.fields(last.row), last.scores, maxima, last.notebook, answers)
    _fill_in_marks(row, kinds, needs_written=bool(values["file"]))
    typed = [column for column in [*maxima, "total"] if row.standing(column).value is not None]
    doubts = _changed_maxima(row, typed, record) + _unusable_entries(row)
    if is_superseded or last.cell("status") == "superseded":
        values |= {"status": "superseded", "details": SUPERSEDED, "total": None}
    elif values["file"]:
        _describe(
            row, [("file missing", "it was marked before, but is no longer in the folder")], doubts
        )
    else:
        _describe(row, [("no file", "you added this row")], doubts)
    return row


def _fill_in_marks(row: SheetRow, kinds: ColumnKinds, needs_written: bool) -> None:
    """Put in the entries that are in force, and work out the tasks, `automatic` and `total`.

    An entry for a task or a written answer that the student's handout lacks is shown, but does not
    count. That happens if they hand in again on another release.
    """
    values, written = row.values, written_columns(row.maxima)
    comments = ["comment", *map(comment_of, written)]
    counted = {*row.maxima, *comments, "adjustment", "total"}
    row.uncounted = [
        column
        for column, standing in row.fields.items()
        if is_task(column) or kinds.is_entered(column)
        if column not in counted and not standing.is_empty
    ]
    added = filter(kinds.is_added, row.fields)
    for column in [*written, "adjustment", *added, *row.uncounted]:
        values[column] = row.standing(column).value
    for column in comments:
        values[column] = row.standing(column).value or ""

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

    parts = [values[column] for column in ["automatic", *written, "adjustment"]]
    put("total", _sum(parts) if _has_total(row, needs_written) else None)


def _has_total(row: SheetRow, needs_written: bool) -> bool:
    """Return whether a row's marks can be added up.

    They cannot while one is in conflict or above its maximum, while only some of the written
    answers are marked or, if `needs_written`, while none is. Work that could not be run has no
    total until the lecturer gives it marks.
    """
    if row.above_maximum or row.conflicts.keys() & {*row.maxima, "adjustment"}:
        return False
    is_marked = [row.values[column] is not None for column in written_columns(row.maxima)]
    if any(is_marked) and not all(is_marked):
        return False
    has_automatic = row.values["automatic"] is not None
    has_adjustment = row.values["adjustment"] is not None
    if not needs_written:
        return has_automatic or has_adjustment or any(is_marked)
    if has_adjustment and not row.scores:
        return True
    has_tasks = any(map(is_task, row.maxima))
    return all(is_marked) and (has_automatic or not has_tasks)


def _sum(marks: list[float | None]) -> float:
    """Return the sum of the marks that are there, without the rounding error of 0.1 + 0.2."""
    return round(sum(mark or 0 for mark in marks), 6)


def _mark_problems(row: SheetRow, record: Record) -> list[Problem]:
    """Return the reasons to look again at what was entered for a student."""
    problems = [("changed", why) for mark in row.written for why in mark.changes]
    for column in [*row.overridden, *(["adjustment"] if row.values["adjustment"] else [])]:
        # An adjustment or an override often makes up for a fault, which may since have gone.
        beneath = column if is_task(column) else "automatic"
        seen = [
            _scores_seen(entry, row, record).get(beneath) for entry in row.standing(column).entries
        ]
        if row.scores.get(beneath) not in seen:
            checks = f"the checks of {beneath}" if is_task(beneath) else "the checks"
            why = (
                f"{checks} now give {as_text(row.scores.get(beneath)) or 'no mark'}, but gave "
                f"{as_text(seen[0]) or 'no mark'} when your mark in {column} was entered; "
                "check that entry"
            )
            problems.append(("changed", why))
    problems += _changed_maxima(row, row.overridden, record) + _unusable_entries(row)
    if exceeds(row.values["total"] or 0, row.values["out of"]):
        problems.append(("over", "the total is above the maximum; check the adjustment"))
    return problems


def _changed_maxima(row: SheetRow, columns: list[str], record: Record) -> list[Problem]:
    """Return a problem for each of `columns` whose mark was entered out of another maximum."""

    def most(maxima: dict[str, float], column: str) -> float | None:
        """Return what a column is out of, if a row with these maxima has it."""
        return total_of(maxima) if column == "total" else maxima.get(column)

    problems = []
    for column in columns:
        revisions = map(record.revision_seen, row.standing(column).entries)
        seen = [most(each.maxima if each else row.maxima, column) for each in revisions]
        if (now := most(row.maxima, column)) not in seen:
            why = (
                f"{column} was out of {as_text(seen[0]) or 'nothing'} when it was entered, and is "
                f"now out of {as_text(now)}; check that entry"
            )
            problems.append(("changed", why))
    return problems


def _unusable_entries(row: SheetRow) -> list[Problem]:
    """Return a problem for each entry that is kept in the sheet, but cannot count as it stands."""
    problems = []
    for column in row.above_maximum:
        why = f"{column} is above its maximum, which is now {row.maxima[column]:g}; correct it"
        problems.append(("over", why))
    for column in row.uncounted:
        why = (
            f"{column} does not count, as the handout that this student used has no such question; "
            "enter it where it belongs, and clear that cell"
        )
        problems.append(("changed", why))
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


def _describe(
    row: SheetRow, problems: list[Problem], doubts: list[Problem], remarks: list[str] | None = None
) -> None:
    """Fill in the status and the details, adding any conflict or override.

    Only the first few `problems`, which are the file's, are spelt out. All the `doubts` are, since
    they are about what a person entered.
    """
    conflicts = [
        ("conflict", f"two entries for {column} differ; type the right one over them")
        for column in row.conflicts
    ]
    overrides = [
        ("overridden", row.override_detail(column))
        for column in row.overridden
        if row.values["file"]  # in a row with no file, every mark is typed
    ]
    of_entries = doubts + conflicts + overrides
    reasons = [why for _, why in problems[:MOST_DETAILS] + of_entries] + (remarks or [])
    for mark in row.written:
        if len(mark.tick_choices) > 1:
            which = f" for {mark.question.title}" if len(row.written) > 1 else ""
            reasons.append(
                f"the markers ticked different lines{which}, so the feedback shows no ticks"
            )
    row.values["status"] = "; ".join(dict(problems + of_entries)) or "marked"
    row.values["details"] = "; ".join(reasons)


def sheet_columns(rows: list[SheetRow], added: list[str], kinds: ColumnKinds) -> list[str]:
    """Return the sheet's columns, but for the revision. `added` are some of the lecturer's own."""
    used = {*kinds.required, *(column for row in rows for column in row.values)}
    filled = [c for row in rows for c, standing in row.fields.items() if not standing.is_empty]
    return [
        *("student", "status", *in_order(filter(is_task, used)), "automatic"),
        *(*in_order(filter(kinds.is_written, used)), "adjustment", "total", "out of"),
        *(*in_order(filter(kinds.is_comment, used)), "details", "file", "id", "platform id"),
        *filter(kinds.is_added, dict.fromkeys([*added, *filled])),
    ]
