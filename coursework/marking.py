"""Marking a class: from the returned files to the sheet, the pages and the platform's files."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from .assignments.assignment import Assignment
from .assignments.catalogue import chapters
from .autograde.running import run_class
from .files import File
from .intake import archives
from .intake.students import students
from .marks import exports, pages
from .marks.folder import MarksFolder, folders_begun_before
from .marks.inbox import CACHE
from .marks.locks import locked
from .marks.notices import attention_notes, conflict_notes, left_out_notes
from .marks.rows import SheetRow
from .marks.versions import version_notes


class Options(NamedTuple):
    """The options of the command ``mark``, which describes them."""

    timeout: int
    jobs: int
    rerun: bool
    unconfined: bool
    encoding: str | None
    gradebook: Path | None
    column: str | None
    solutions: bool


def mark(
    versions: list[Assignment],
    returned: list[Path],
    out: Path,
    options: Options,
    tell: Callable[[str], None],
) -> tuple[list[SheetRow], list[str]]:
    """Mark everything in `returned`, and write into the folder `out`.

    Notes on what people entered go to `tell` as soon as they are known. The rows are returned with
    the notes that belong at the end.
    """
    assignment = versions[0]
    files = _returned_files(returned, out, assignment)
    # Refuse a damaged sheet or gradebook before the wait, and not after it.
    MarksFolder(out, assignment, options.encoding)
    book = exports.open_gradebook(options.gradebook, options.column, options.encoding, assignment)
    # This comes before any writing: a lecturer who declines to run the code finds nothing changed.
    results, notes = run_class(
        students(files, versions),
        [*returned, out, *dict.fromkeys(version.path.parent for version in versions)],
        out / CACHE,
        timeout=options.timeout,
        jobs=options.jobs,
        rerun=options.rerun,
        unconfined=options.unconfined,
    )
    warnings = [
        f"{out} is a new folder, with none of the marks in {other}. To go on with those, give "
        f"--out {other}"
        for other in folders_begun_before(out, assignment, results)
    ]
    with locked(out):
        if any(version.has_own_data for version in versions):
            # These rows only say who is who. Those that are written must have the flags.
            drafts = MarksFolder(out, assignment, options.encoding).rows_for(results)
            warnings += exports.compare_ids(book, [(row.values, row.result) for row in drafts])
        # Read again, since marks may have been entered during the wait.
        folder = MarksFolder(out, assignment, options.encoding)
        rows = folder.rows_for(results)
        folder.write(rows, returned, tell)
        letters = pages.write_pages(rows, folder.record, assignment, out, options.solutions)
        notes += exports.write_feedback_zips(book, letters, out)
        marks = [(row.values | {"comment": row.all_comments}, row.result) for row in rows]
        notes += exports.fill_gradebook(book, marks, out)
    # What is most in need of attention comes last, where it will be seen.
    notes += version_notes(results) + attention_notes(rows) + conflict_notes(rows) + warnings
    return rows, notes + left_out_notes(returned, rows, folder.record)


def _returned_files(returned: list[Path], out: Path, assignment: Assignment) -> list[File]:
    """Return the files of all the downloads, each with the number of its download."""
    files = []
    for batch, place in enumerate(returned):
        if out.resolve().is_relative_to(place.resolve()):
            raise ValueError(f"{out} is inside {place}; choose an --out apart from the submissions")
        if not (found := _for_this_chapter(archives.files(place), assignment)):
            raise ValueError(f"{place} holds no files for {assignment.name}")
        files += [file._replace(batch=batch) for file in found]
    return files


def _for_this_chapter(files: list[File], assignment: Assignment) -> list[File]:
    """nbgrader collects every assignment into one folder, each as STUDENT/CHAPTER/."""
    stamped = {file.path.parent for file in files if file.path.name == "timestamp.txt"}
    collected = {folder.name for folder in stamped if len(folder.parts) > 1}
    others = set(chapters("all")) | (collected if assignment.name in collected else set())
    elsewhere = {folder for folder in stamped if folder.name in others - {assignment.name}}
    return [file for file in files if elsewhere.isdisjoint(file.path.parents)]
