"""Canvas: the names in its download, its gradebook, and the zip for "Re-Upload Submissions".

The formats are those of Canvas's source. A download (lib/content_zipper.rb) has a file for each
that was handed in, named in one of these ways:

==================================  ==========================================================
``leeann_11_90_work.ipynb``         the student's name and id, the file's id and its own name
``leeann_LATE_11_90_work.ipynb``    the same, handed in late
``anon_Ab3dE_90_work.ipynb``        under anonymous grading
``leeann_11_text.html``             text, or with "link" an address, in place of a file
==================================  ==========================================================

A name keeps its underscores and may end in a number, and a file's own name may begin with one. So
``team_1_11_90_work.ipynb`` can be read in two ways, and students' own names for files can look
like Canvas's. One name alone is read in the likeliest way, and the whole class may overrule that.
"""

import json
import re
from collections import defaultdict
from functools import cache
from pathlib import PurePosixPath
from statistics import median

from ..text import number
from .layout import Claim, Layout, Person, Request, Roster
from .names import words
from .records import Attachment, Feedback, Mark, Origin, Undeliverable
from .table import Table
from .zips import zipped

AFTER_ID = r"_(?:(?P<file_id>\d+)_(?P<own>.+)|text\.html|link\.html)"
AFTER_NAME = re.compile(rf"_(?P<late>LATE_|late_)?(?P<id>[1-9]\d*){AFTER_ID}")
ANONYMOUS = re.compile(
    rf"(?:[^_]+_)??(?P<late>LATE_|late_)?(?P<id>anon_[A-Za-z0-9]{{5}}){AFTER_ID}"
)
# In assignment_10_20261234_x.ipynb the student has numbered the work, and Canvas has not.
NO_NAME = re.compile(r"(?i)assign\w*|(home|course)work|hw|cw|week|ch|chapter|lab|task|sir|sheet|ps")
ORDER_DIGITS = 20  # a file's id is padded to this length, so that it sorts as text

NAME_HEADINGS = ("student", "lastname", "firstname")
READ_ONLY = "(read only)"
TEST_STUDENT = words("Student, Test")  # whom Canvas lists once a teacher has used Student View
ASSIGNMENT_ID = re.compile(r"\s*\(\d+\)$")
# A total's heading also ends in a number in brackets, if its grading period is named for a year.
TOTAL = re.compile(r"(?:Current|Final|Override) (?:Score|Points|Grade)")


def read_name(upload: str, inside: PurePosixPath) -> Origin | None:
    """Return the likeliest reading of a name, if it may be Canvas's. `inside` is the path below."""
    return next(iter(_readings(upload, inside)), None)


def is_doubtful(origin: Origin) -> bool:
    """Return whether the name has underscores, as have many that Canvas did not write."""
    return "_" in origin.name and not origin.anonymous


def _readings(upload: str, inside: PurePosixPath) -> list[Origin]:
    """Return each way to read a name as Canvas's, that with the shortest student's name first."""

    def origin(found: re.Match[str], name: str) -> Origin:
        """Return the reading in which `found` is all that follows the student's name."""
        return Origin(
            "canvas",
            found["id"],
            name,
            upload,
            own=(found["own"] or "") / inside,
            order=(found["file_id"] or "").zfill(ORDER_DIGITS),
            late=bool(found["late"]),
            anonymous=found.re is ANONYMOUS,
        )

    if found := ANONYMOUS.fullmatch(upload):
        return [origin(found, found["id"])]
    readings = []
    for gap in re.finditer("_", upload):
        name, found = upload[: gap.start()], AFTER_NAME.fullmatch(upload, gap.start())
        if found and _is_name(name) and not ("_" in name and (found["file_id"] or "")[:1] == "0"):
            readings.append(origin(found, name))
    return readings


def _is_name(text: str) -> bool:
    """Return whether Canvas could have written this for the name of a student or a group."""
    first, *others = text.split("_")
    if not text or NO_NAME.fullmatch(first):
        return False
    if not others:
        return True
    # It keeps only letters, digits and underscores, and never a number between two underscores.
    is_clean = re.fullmatch(r"[\w-]+", text) and not re.search(r"_\d+_", text)
    return bool(is_clean) and others[-1] != "LATE" and "assignment" not in text.casefold()


def settle(
    origins: dict[PurePosixPath, Origin], paths: list[PurePosixPath]
) -> dict[PurePosixPath, Origin]:
    """Return a class's origins, each read as suits the rest, without those that are not Canvas's.

    `origins` has each path's likeliest reading, and `paths` is every file that came back.
    """
    readings = {}
    for path, origin in origins.items():
        inside = PurePosixPath(*path.parts[path.parts.index(origin.upload) + 1 :])
        readings[path] = _readings(origin.upload, inside)
    certain = [each[0] for each in readings.values() if len(each) == 1]
    names_by_id = _names_by_id([reading for each in readings.values() for reading in each])
    usual_length = median(len(origin.id) for origin in certain) if certain else None

    def oddness(reading: Origin) -> tuple[bool, bool]:
        """Return whether another name has this id, and whether it is too short for the class."""
        is_short = usual_length is not None and len(reading.id) < usual_length - 1
        return len(names_by_id[reading.id]) > 1, is_short

    chosen = {path: min(each, key=oddness) for path, each in readings.items()}
    return _without_lookalikes(chosen, paths)


def _names_by_id(origins: list[Origin]) -> dict[str, set[str]]:
    """Return the names that go with each student's id."""
    names = defaultdict(set)
    for origin in origins:
        names[origin.id].add(origin.name)
    return names


def _without_lookalikes(
    origins: dict[PurePosixPath, Origin], paths: list[PurePosixPath]
) -> dict[PurePosixPath, Origin]:
    """Leave out names such as ann_lee_2026_3_work.ipynb, which students chose themselves.

    In a true download an id has one name, a file's id has one upload, and all the files are named
    alike. The last two are asked only of doubtful names.
    """
    names_by_id = _names_by_id(list(origins.values()))
    uploads_by_file = defaultdict(set)
    for origin in origins.values():
        uploads_by_file[origin.order].add(origin.upload)

    @cache
    def is_download(folder: PurePosixPath) -> bool:
        """Return whether most of the files in a folder have names like Canvas's."""
        inside = [path for path in paths if path.is_relative_to(folder)]
        return 2 * sum(path in origins for path in inside) > len(inside)

    def is_true(path: PurePosixPath, origin: Origin) -> bool:
        """Return whether the rest of the class bears out one origin."""
        if len(names_by_id[origin.id]) > 1:
            return False
        if not is_doubtful(origin):
            return True
        if int(origin.order) and len(uploads_by_file[origin.order]) > 1:
            return False
        return is_download(PurePosixPath(*path.parts[: path.parts.index(origin.upload)]))

    return {path: origin for path, origin in origins.items() if is_true(path, origin)}


def false_keys(signed: list[tuple[Origin, str]]) -> set[str]:
    """Return the keys under which notebooks are signed by different people.

    Names such as epi_3_20261234_x.ipynb look like Canvas's, and only the signatures tell otherwise.
    """
    signatures = defaultdict(set)
    for origin, signature in signed:
        if origin.platform == "canvas" and not origin.anonymous:
            signatures[origin.key].add(signature)
    return {
        key
        for key, names in signatures.items()
        if len(names) > 1 and not set.intersection(*(set(words(name)) for name in names))
    }


class Export(Layout):
    """The export of a course's gradebook (lib/gradebook_exporter.rb)."""

    platform = "canvas"

    @staticmethod
    def find_header(table: Table) -> int | None:
        """Look for the headings that Canvas writes in English whatever the language."""
        for line in table.lines:
            headings = [cell.casefold() for cell in table.texts(line)]
            has_assignment = any(map(ASSIGNMENT_ID.search, headings))
            is_export = "sis login id" in headings or ("section" in headings and has_assignment)
            if "id" in headings and is_export:
                return line
        return None

    @staticmethod
    def roster(table: Table, header_line: int) -> Roster:
        """Leave out the points, the test student, the grades, and Canvas's own numbers."""
        header = table.texts(header_line)
        headings = [heading.casefold() for heading in header]
        id_column = headings.index("id")
        lines = [
            line
            for line in table.lines
            if line > header_line and table.text(line, id_column)
            if words(" ".join(table.texts(line)[:id_column])) != TEST_STUDENT
        ]
        columns = [
            column
            for column, heading in enumerate(header)
            if headings[column] not in ("id", "section", *NAME_HEADINGS)
            if not (ASSIGNMENT_ID.search(heading) or TOTAL.search(heading))
        ]
        return Roster(lines, columns)

    def __init__(self, table: Table, header_line: int, request: Request) -> None:
        """Find the assignment's column, its points, and the students."""
        super().__init__(table, header_line)
        titles = {
            column: ASSIGNMENT_ID.sub("", heading)
            for column, heading in enumerate(self.header)
            if ASSIGNMENT_ID.search(heading) and not TOTAL.search(heading)
        }
        self.column = self.choose_column(request, titles)
        headings = [heading.casefold() for heading in self.header]
        name_columns = [k for k, heading in enumerate(headings) if heading in NAME_HEADINGS]
        # The lines for points and for posting have no ID. With those gaps, pandas writes 11.0.
        ids = {k: table.text(k, headings.index("id")).removesuffix(".0") for k in self.body}
        self.maximum = self._points([line for line, id in ids.items() if not id])
        self.people = []
        for line, id in ids.items():
            if id:
                name = " ".join(table.text(line, column) for column in name_columns)
                self.people.append(self.person(line, name, id))

    def _points(self, lines: list[int]) -> float | None:
        """Return the column's number in whichever of `lines` is that of "Points Possible"."""
        for line in lines:
            written = self.table.text(line, self.column)
            is_labelled = "points possible" in " ".join(self.table.texts(line)).casefold()
            # The label may have gone with the column of names, but the totals still show the line.
            if not (is_labelled or READ_ONLY in self.table.texts(line)):
                continue
            # As in Canvas's importer, only the last point or comma can be the decimal sign.
            points = number(re.sub(r"\s|[.,](?=.*[.,])", "", written))
            if written and points is None:
                raise ValueError(f"its points possible are {written!r}; export it again")
            return points
        return None

    def identify(self, marks: list[Mark]) -> list[Claim]:
        """Return who each mark is for: the student with its id and name, however those are read."""
        claims = []
        for mark in marks:
            claim = self.numbered(mark.id, mark.origin.name if mark.origin else mark.student)
            if claim.doubt and mark.origin:
                readings = _readings(mark.origin.upload, PurePosixPath())
                others = [self.numbered(reading.id, reading.name) for reading in readings]
                claim = next((other for other in others if not other.doubt), claim)
            claims.append(claim)
        return claims

    def is_student(self, person: Person) -> bool:
        """Leave out the test student, who can still be given a mark in a trial of the upload."""
        return words(person.name) != TEST_STUDENT

    def refusal(self, person: Person) -> str:
        """Add those for whom the export has "N/A", whose grades the importer would drop."""
        if self.table.text(person.line, self.column) == "N/A":
            return "has N/A in the gradebook (it is not assigned to them, or is still anonymous)"
        return super().refusal(person)


def attachment(feedback: Feedback, gradebook: Layout | None) -> Attachment:
    """Return one student's file for the zip, or raise Undeliverable.

    Canvas returns it under the name of a file in their latest submission (the method
    infer_comment_context_from_filename), so it opens only if it is of that file's kind. The
    `gradebook` is not needed, since Canvas checks that the file is that student's.
    """
    for origin in feedback.latest:
        kind = PurePosixPath(origin.upload).suffix.lower()
        content = _as_kind(kind, feedback)
        if content and int(origin.order):  # text and links have no file's id
            return Attachment(_importable_name(origin, kind), content)
    raise Undeliverable(
        "Canvas would give it the name of what they handed in, which is not a notebook, a zip or "
        "an HTML file, and it would not open"
    )


def _as_kind(suffix: str, feedback: Feedback) -> str | bytes | None:
    """Return the feedback as a file that opens under this suffix, or None if there is none."""
    if suffix in (".html", ".htm"):
        return feedback.page
    if suffix == ".zip":
        return zipped({"feedback.html": feedback.page})
    if suffix == ".ipynb":
        cell = {"cell_type": "markdown", "id": "feedback", "metadata": {}, "source": feedback.brief}
        return json.dumps({"cells": [cell], "metadata": {}, "nbformat": 4, "nbformat_minor": 5})
    return None


def _importable_name(origin: Origin, suffix: str) -> str:
    """Return the file's name in the download, or one with the same ids if that would be ignored.

    The importer takes the first two numbers for the ids, so the student's name must not have one.
    It also ignores a file whose last part begins with "link".
    """
    name_has_number = any(part.isdecimal() for part in origin.name.split("_"))
    is_like_link = origin.upload.split("_")[-1].startswith("link")
    if not is_like_link and (origin.anonymous or not name_has_number):
        return origin.upload
    owner = origin.id if origin.anonymous else f"student_{origin.id}"
    return f"{owner}_{int(origin.order)}_feedback{suffix}"
