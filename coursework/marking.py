"""Marking a class: from the returned files to the sheet, the pages and the platform's files."""

import json
import re
from pathlib import Path
from typing import NamedTuple

from sirlib.data.folders import listed

from .assignments.assignment import Assignment
from .assignments.catalogue import chapters
from .autograde.results import Result
from .autograde.running import run_class
from .files import File
from .intake import archives
from .intake.students import students
from .marks import pages
from .marks.entered import Entered
from .marks.rows import rows_for
from .marks.sheet import Row, called
from .platforms import uploads
from .platforms.gradebooks import Gradebook
from .text import number


class Options(NamedTuple):
    """The options of the command ``mark``, which describes them."""

    timeout: int
    jobs: int
    rerun: bool
    unconfined: bool
    encoding: str | None
    gradebook: Path | None
    column: str | None


def mark(
    versions: list[Assignment], returned: list[Path], out: Path, options: Options
) -> tuple[list[Row], list[str]]:
    """Mark everything in `returned` and write into `out`. Return the rows, and notes to be read."""
    assignment, files = versions[0], []
    for batch, place in enumerate(returned):
        if out.resolve().is_relative_to(place.resolve()):
            raise ValueError(f"{out} is inside {place}; choose an --out apart from the submissions")
        if not (found := _for_this_chapter(archives.files(place), assignment)):
            raise ValueError(f"{place} holds no files for {assignment.chapter}")
        files += [file._replace(batch=batch) for file in found]
    store, label = out / ".results", out / ".results" / "chapter"
    if (out / "marks.csv").exists() and label.exists() and label.read_text() != assignment.chapter:
        raise ValueError(f"{out} holds the marks of {label.read_text()}; choose another --out")

    def entered_so_far() -> Entered:
        return Entered(out, assignment.chapter, assignment.written.points, options.encoding)

    # Refuse a damaged sheet or gradebook before the wait, and not after it.
    entered_so_far()
    book = options.gradebook and Gradebook(
        options.gradebook, options.column, options.encoding, assignment
    )
    results, notes = run_class(
        students(files, versions),
        [*returned, out],
        store,
        timeout=options.timeout,
        jobs=options.jobs,
        rerun=options.rerun,
        unconfined=options.unconfined,
    )
    # Only now, since a lecturer who declines to run the code must find nothing changed.
    store.mkdir(parents=True, exist_ok=True)
    label.write_text(assignment.chapter)

    entered = entered_so_far()  # again, in case marks were entered meanwhile
    rows, without_file = rows_for(results, entered, assignment)
    notes += _left_out(returned, store) + _moved_marks(rows, entered)
    entered.write(rows + without_file)
    marked = list(zip(rows, results, strict=True))
    notes += entered.notes + _write_pages(marked, entered, assignment, out)
    if book:
        notes += book.fill([*marked, *((row, None) for row in without_file)], out)
    return rows + without_file, notes


def _for_this_chapter(files: list[File], assignment: Assignment) -> list[File]:
    """nbgrader collects every assignment into one folder, each as STUDENT/CHAPTER/."""
    others = set(chapters("all")) - {assignment.chapter}
    stamped = {file.path.parent for file in files if file.path.name == "timestamp.txt"}
    elsewhere = {folder for folder in stamped if folder.name in others}
    return [file for file in files if elsewhere.isdisjoint(file.path.parents)]


def _left_out(returned: list[Path], store: Path) -> list[str]:
    """Remember the downloads that were marked, and name any earlier one that is not among them."""
    record = store / "downloads.json"
    earlier = json.loads(record.read_bytes()) if record.exists() else []
    record.write_text(json.dumps(list(dict.fromkeys([*earlier, *map(str, returned)]))))
    return [
        f"{place} was marked before, but not now. To count it, give every download, oldest first."
        for place in map(Path, earlier)
        if place not in returned and place.exists()
    ]


def _moved_marks(rows: list[Row], entered: Entered) -> list[str]:
    return [
        f"For {called(row)}, the automatic mark was {was:g} and is now {row['automatic']:g}."
        for row in rows
        if (was := number(entered.rows.get(row["id"], {}).get("automatic"))) is not None
        and row["automatic"] not in (None, was)
    ]


def _write_pages(
    marked: list[tuple[Row, Result]], entered: Entered, assignment: Assignment, out: Path
) -> list[str]:
    (folder := out / "feedback").mkdir(exist_ok=True)
    earlier, letters = set(listed(folder, "*-s??????????.html")), []
    for row, result in marked:
        name = re.sub(r"\W+", "_", row["student"]).strip("_")[:50]
        earlier -= {path := folder / f"{name}-{row['id']}.html"}
        letters.append(
            (result.student, pages.feedback(assignment, row, result, entered.ticks(row)))
        )
        path.write_text(letters[-1][1].page, encoding="utf-8")
    for path in earlier:  # one under a name that has changed since would be out of date
        if any(path.stem.endswith(row["id"]) for row, _ in marked):
            path.unlink()
    for name, page in {
        "written-answers.html": pages.written_answers(assignment, marked, entered),
        "report.html": pages.report(assignment, marked),
    }.items():
        (out / name).write_text(page, encoding="utf-8")
    return [f"Feedback to upload: {path}" for path in uploads.write(letters, out)]
