"""Joining each student's result to what the lecturer has entered for them."""

from pathlib import PurePosixPath

from ..assignments.assignment import Assignment
from ..autograde.results import Result
from ..intake.students import Student
from ..platforms.downloads import origin_of
from ..text import number
from .entered import Entered
from .sheet import OURS, Row, entries, key

REPLACED = "kept for what was entered in it; this student's other row is the one that counts"


def rows_for(
    results: list[Result], entered: Entered, assignment: Assignment
) -> tuple[list[Row], list[Row]]:
    """Return a row for each result, and the earlier rows that now have no file."""
    earlier = dict(entered.rows)
    # Rows found by a file come first, so that nobody takes a namesake's.
    own = [_by_file(result.student, earlier) for result in results]
    rows, kept = list[Row](), list[Row]()
    for result, found in zip(results, own, strict=True):
        found += _by_person(result.student, earlier, results)
        before, extra = _merged(found)
        kept += [
            row | {"status": "superseded", "details": REPLACED, "total": None} for row in extra
        ]
        name = before.get("id") or key(str(result.student.counted.file.path))
        while not before and (name in entered.rows or any(row["id"] == name for row in rows)):
            name = key(name)
        rows.append(_row(result, before | {"id": name}, results, entered, assignment))
    return rows, kept + [_without_file(row, assignment) for row in earlier.values()]


def _by_file(student: Student, earlier: dict[str, Row]) -> list[Row]:
    """Take out the rows of this student's files, that of the one that counts first."""
    paths = [str(attempt.file.path) for attempt in (student.counted, *student.attempts)]
    # A row keeps its id when a resubmission replaces its file.
    names = [name for path in paths for name, row in earlier.items() if row.get("file") == path]
    names = [key(paths[0]), *names, *map(key, paths)]
    # In the first format a zip had a row of its own.
    names += [key(path.partition(".zip/")[0] + ".zip") for path in paths if ".zip/" in path]
    return [earlier.pop(name) for name in dict.fromkeys(names) if name in earlier]


def _by_person(student: Student, earlier: dict[str, Row], everyone: list[Result]) -> list[Row]:
    """Take out the rows that are this student's although their file has gone, or never came."""
    unique = (
        sum(other.student.name.casefold() == student.name.casefold() for other in everyone) == 1
    )
    mine = origin_of(student.counted.file.path) if student.origin else None

    def is_theirs(row: Row) -> bool:
        if row.get("platform id"):
            return bool(student.origin and student.origin.key == row["platform id"])
        if theirs := origin_of(PurePosixPath(row.get("file", ""))):
            return bool(mine and mine.key == theirs.key)
        return unique and row.get("student", "").casefold() == student.name.casefold()

    return [earlier.pop(name) for name, row in list(earlier.items()) if is_theirs(row)]


def _merged(found: list[Row]) -> tuple[Row, list[Row]]:
    """Return one row with all that was entered, and any rows that disagree with it."""
    ranked = sorted(
        found, key=lambda row: (row.get("status") == "superseded", row["written"] is None)
    )
    merged, extra = dict(ranked[0]) if ranked else {}, []
    for row in ranked[1:]:
        if all(entries(merged).get(name, value) == value for name, value in entries(row).items()):
            merged |= entries(row)
        else:
            extra.append(row)
    return merged, extra


def _row(
    result: Result, before: Row, everyone: list[Result], entered: Entered, current: Assignment
) -> Row:
    student, assignment = result.student, result.version(current)
    automatic = sum(result.scores) if result.scores else None
    row: Row = {"student": student.name, "status": ""}
    scores = [result.scores[k] if result.scores else None for k in range(len(assignment.tasks))]
    row |= {f"task{k}": score for k, score in enumerate(scores, 1)}
    row |= {"automatic": automatic} | {name: before.get(name) for name in ("written", "adjustment")}
    row |= {"total": None, "out of": assignment.points}
    row |= {
        "comment": before.get("comment", ""),
        "details": "",
        "file": student.shown(student.counted),
    }
    row |= {"id": before["id"], "platform id": student.origin.key if student.origin else ""}
    if row["adjustment" if automatic is None else "written"] is not None:
        row["total"] = _total(row)

    problems = result.problems + _about_the_files(result, everyone)
    renamed = before.get("file") and before["file"] != row["file"]
    if renamed and "replaced" not in dict(problems) and not student.is_anonymous:
        problems.append(("replaced", f"it takes the place of {before['file']}"))
    if entered.is_stale(row, result.written):
        why = "the written answer differs from the one that was marked; mark it again on the page"
        problems.append(("changed", why))
    if "automatic" in before and row["adjustment"] and number(before["automatic"]) != automatic:
        why = f"the automatic mark was {before['automatic'] or 'empty'}; check the adjustment"
        problems.append(("changed", why))
    elif (row["total"] or 0) > row["out of"]:
        problems.append(("over", "the total is above the maximum; check the adjustment"))
    remarks = ["the platform says that it was late"] * bool(student.origin and student.origin.late)
    row["status"] = "; ".join(dict(problems)) or "marked"
    row["details"] = student.hidden("; ".join([why for _, why in problems[:5]] + remarks))
    return row | {n: v for n, v in before.items() if n not in row and not OURS.fullmatch(n)}


def _about_the_files(result: Result, everyone: list[Result]) -> list[tuple[str, str]]:
    student, problems = result.student, []
    counted = student.counted
    for attempt in student.attempts:
        if attempt is not counted and attempt.work and attempt.digest != counted.digest:
            problems.append(("replaced", f"it takes the place of {student.shown(attempt)}"))
        elif attempt is not counted and attempt.problem[0] == "corrupt":
            problems.append(("other file", f"{student.shown(attempt)} could not be read"))
    for other in (other.student for other in everyone if other is not result):
        if result.work and other.counted.work:
            if other.counted.digest == counted.digest and result.work.effort:
                problems.append(("duplicate", f"identical to {other.shown(other.counted)}"))
            elif other.name.casefold() == student.name.casefold() and not (
                student.origin and other.origin
            ):
                problems.append(("duplicate", f"the same name as {other.shown(other.counted)}"))
    if result.work and not result.work.effort and not any(result.scores):
        problems.append(("blank", "no task was attempted"))
    if result.pries:
        problems.append(("read the code", "it changes a library or looks into Python's workings"))
    return problems


def _without_file(row: Row, assignment: Assignment) -> Row:
    if row.get("status") == "superseded":
        return row
    row = row | {"automatic": number(row.get("automatic"))}
    row["out of"] = assignment.points
    if row.get("file"):
        gone = "it was marked before, but is no longer in the folder"
        total = _total(row) if row["written"] is not None and row["automatic"] is not None else None
        return row | {"status": "file missing", "details": gone, "total": total}
    marked = any(row[name] is not None for name in ("automatic", "written", "adjustment"))
    return row | {
        "status": "no file",
        "details": "you added this row",
        "total": _total(row) if marked else None,
    }


def _total(row: Row) -> float:
    return round(sum(row[name] or 0 for name in ("automatic", "written", "adjustment")), 6)
