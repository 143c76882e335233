"""Blackboard: the names and receipts in its download, and its Grade Centre."""

import contextlib
import os
import re
from collections import Counter
from pathlib import PurePosixPath

from ..files import File, Unmarkable
from ..text import number, printable
from .layout import Claim, Layout, Request, Roster
from .records import Mark, Origin
from .table import Table

# The label is "title_username", either half of which may hold underscores.
DOWNLOAD = re.compile(r"(?P<label>.+_.+)_attempt_(?P<time>\d{4}(?:-\d\d){2,5})_?(?P<rest>.*)")
RECEIPT = re.compile(  # its first line, as in "Name: Ann Lee (al12)"
    r"\A\W*\w+ ?: (?P<name>.*) \((?P<username>[^()\s]+)\)\s*$", re.MULTILINE
)
RECEIPT_BYTES = 500

# A heading is "Title [Total Pts: 100 Score] |123". The title may have brackets of its own, so only
# the last pair counts. A column that adds up others has words before its points: "up to 100".
COLUMN_ID = re.compile(r"\s*\|\d+$")
POINTS = re.compile(
    r"\s*\[(?P<label>[^\[\]\d:：]+)[:：]\s*(?P<up_to>[^\[\]\d]*?)\s*"
    r"(?P<points>\d(?:[\d.,\s]*\d)?)\s*(?P<display>[^\[\]]*)\]$"
)
ENGLISH_LABEL = "Total Pts"
PERCENTAGE = re.compile(r"(?i)p(?:er|or|our|ro)[cz]ent|%")  # in the languages of western Europe
USERNAME_COLUMN = 2  # after the last and the first name


def read_name(upload: str, inside: PurePosixPath) -> Origin | None:
    """Return what one name says, if it is Blackboard's. `inside` is the rest of the path below it.

    The id still begins with the assignment's title, which `settle` takes off.
    """
    if not (found := DOWNLOAD.fullmatch(upload)):
        return None
    own = found["rest"] / inside
    return Origin("blackboard", found["label"], "", upload, own, order=found["time"].zfill(20))


def settle(origins: dict[PurePosixPath, Origin], files: list[File]) -> dict[PurePosixPath, Origin]:
    """Return a class's origins with usernames for ids, and with the names on their receipts."""
    receipts = _receipts(origins, files)
    titles = [label.removesuffix(receipt["username"]) for label, receipt in receipts.items()]
    if origins and not titles:
        titles = [_likely_title({origin.id for origin in origins.values()})]
    settled = {}
    for path, origin in origins.items():
        if receipt := receipts.get(origin.id):
            username, name = receipt["username"], receipt["name"]
        else:
            first_word = origin.id.partition("_")[0] + "_"
            title = next((title for title in titles if origin.id.startswith(title)), first_word)
            username = name = origin.id.removeprefix(title)
        settled[path] = origin._replace(id=username, name=name)
    return settled


def _receipts(origins: dict[PurePosixPath, Origin], files: list[File]) -> dict[str, re.Match[str]]:
    """Return, by label, the name and username in the text file that goes with each attempt."""
    receipts = {}
    for file in files:
        origin = origins.get(file.path)
        if not origin or str(origin.own) != ".txt":
            continue
        with contextlib.suppress(Unmarkable):
            opening = printable(file.read()[:RECEIPT_BYTES].decode("utf-8", "replace"))
            receipt = RECEIPT.match(opening)
            if receipt and origin.id.endswith(f"_{receipt['username']}"):
                receipts[origin.id] = receipt
    return receipts


def _likely_title(labels: set[str]) -> str:
    """Return the "title_" with which the labels seem to begin, when no receipt shows it."""
    shared = os.path.commonprefix([label.split("_")[:-1] for label in labels])
    # A title with spaces has no need of underscores, and one label alone shows nothing.
    if len(labels) > 1 and shared and " " not in shared[0]:
        length = len(shared)
    elif len(shared) > 1 and shared[1].isdigit():  # as in "Assignment_1"
        length = 2
    else:
        length = 1
    return "_".join(shared[:length]) + "_"


class GradeCentre(Layout):
    """The Grade Centre, as it is downloaded for working offline."""

    platform = "blackboard"

    @staticmethod
    def find_header(table: Table) -> int | None:
        """Look for a heading that ends in a column's id, or has its points."""
        for line in table.lines:
            if any(map(_is_grade_heading, table.texts(line))):
                return line
        return None

    @staticmethod
    def roster(table: Table, header_line: int) -> Roster:
        """Leave out the columns of grades."""
        header = table.texts(header_line)
        columns = [k for k, heading in enumerate(header) if not _is_grade_heading(heading)]
        lines = [line for line in table.lines if line > header_line]
        return Roster(lines, columns, _username_column(header))

    def __init__(self, table: Table, header_line: int, request: Request) -> None:
        """Find the assignment's column, its scale, and the students."""
        super().__init__(table, header_line)
        titles, details = {}, {}
        for column, heading in enumerate(self.header):
            without_id = COLUMN_ID.sub("", heading)
            points = details[column] = POINTS.search(without_id)
            if _is_grade_heading(heading) and not (points and points["up_to"]):
                titles[column] = POINTS.sub("", without_id)
        self.column = self.choose_column(request, titles)
        if points := details[self.column]:
            self.maximum = self._full_marks(points)
        place = _username_column(self.header)
        usernames = {line: table.text(line, place) for line in self.body}
        self.people = [self.person(line, "", name) for line, name in usernames.items() if name]

    def _full_marks(self, details: re.Match[str]) -> float | None:
        """Return what full marks are written as, given the `POINTS` of the column's heading.

        Grades are written as the column displays them, so a percentage is out of 100 whatever the
        column's points. Letters and the like follow a schema that the file does not give.
        """
        heading, display = self.header[self.column], details["display"].strip()
        is_english = details["label"].casefold() == ENGLISH_LABEL.casefold()
        remedy = "set its Primary Display to Score in Blackboard, and download it again"
        if PERCENTAGE.search(display):
            self.notes.append(
                "Blackboard shows that column as a percentage, so the marks are percentages. "
                "After uploading, check one student's grade."
            )
            return 100
        if is_english and display.casefold() not in ("", "score"):
            raise ValueError(f'"{heading}" takes "{display}", and not a number; {remedy}')
        if display and not is_english:
            self.notes.append(
                f'The marks are points. If "{display}" is not the word for a score, {remedy}.'
            )
        written = re.sub(r"\s", "", details["points"])
        if is_english:  # its commas divide thousands
            written = re.sub(r",(?=\d{3}(?!\d))", "", written)
        elif re.search(r"[.,]\d{3}(?!\d)", written):  # "1.000" may be one or a thousand
            written = ""
        if number(written) is None:
            raise ValueError(f'the points in "{heading}" are unclear; download it in English')
        return number(written)

    def identify(self, marks: list[Mark]) -> list[Claim]:
        """Let the list settle where each label's title ends and its username begins.

        Of "Flu_s_cd", the username may be "s_cd" or "cd". The title is taken to be the one that
        leaves a listed username in most of the class's labels. A receipt leaves no doubt.
        """
        listed = {person.id.casefold() for person in self.people}
        readings = [_usernames_by_title(mark) for mark in marks]
        support = Counter(
            title for each in readings for title, username in each.items() if username in listed
        )
        claims = []
        for mark, each in zip(marks, readings, strict=True):
            most = max((support[title] for title in each), default=0)
            usernames = {name for title, name in each.items() if support[title] == most}
            has_receipt = mark.origin and mark.origin.name != mark.origin.id
            if has_receipt or not each:
                usernames = {mark.id.casefold()}
            claims.append(Claim.one_of([p for p in self.people if p.id.casefold() in usernames]))
        return claims


def _username_column(header: list[str]) -> int:
    """Return the column of usernames, by its heading or, in another language, by its place."""
    headings = [heading.casefold() for heading in header]
    if "username" in headings:
        return headings.index("username")
    if len(headings) <= USERNAME_COLUMN or _is_grade_heading(header[USERNAME_COLUMN]):
        raise ValueError("it has no column of usernames; download it again from Blackboard")
    return USERNAME_COLUMN


def _is_grade_heading(heading: str) -> bool:
    """Return whether a heading is that of a column of grades, and not one that describes people."""
    return bool(COLUMN_ID.search(heading)) or f"[{ENGLISH_LABEL}:".casefold() in heading.casefold()


def _usernames_by_title(mark: Mark) -> dict[str, str]:
    """Return every way to split the label of a mark's file, or none if the file has gone."""
    found = DOWNLOAD.fullmatch(mark.origin.upload) if mark.origin else None
    label = found["label"].casefold() if found else ""
    return {label[: gap.start()]: label[gap.end() :] for gap in re.finditer("_", label)}
