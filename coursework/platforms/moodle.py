"""Moodle: the names in its download, its grading worksheet, and its zip of feedback files.

The formats are those of Moodle's source, under mod/assign. A student's files are in a folder, or
have a prefix, that begins in one of these ways (classes/downloader.php, and locallib.php before
there was one):

=============================================  ===================================================
``Ann Lee_201_assignsubmission_file``          the number is the participant's
``Participant_201_assignsubmission_file``      the same, under blind marking
``Group A_7_assignsubmission_file``            group work: the number is the group's
``Default group_assignsubmission_file``        group work by those who are in no group
``Group A-Ann Lee_201_assignsubmission_file``  older group work: a copy for each participant
=============================================  ===================================================

The worksheet (gradingtable.php) has its headings, its words and its decimal sign in the teacher's
language, so its columns are found by their order and by what they hold. Those in brackets depend
on the settings:

    identifier, [name], [email and such], status, [three dates], [group], [marker],
    grade, maximum or scale, [workflow state], can be changed,
    time submitted, [online text], time marked, [feedback comments], [outcomes]
"""

import html
import re
from collections import Counter
from functools import cache
from pathlib import PurePosixPath
from typing import NamedTuple

from ..text import number, printable
from .layout import Claim, Layout, Person, Request, Roster
from .names import agree, words
from .records import Attachment, Feedback, Mark, Origin, Undeliverable
from .table import Table

DOWNLOAD = re.compile(r"(?P<name>.+?)(?:_(?P<id>\d+))?_assignsubmission_[a-z]+_?(?P<rest>.*)")
# The word for a participant in some of the language packs. Others are known by their use.
PARTICIPANT = r"(?:participant|teilnehmer|deelnemer|partaide|sodelujoči|參與者|người tham gia)"
BLIND_NAME = re.compile(rf"(?i)(?:.+-)?{PARTICIPANT}\w{{0,3}}(?: \d+)?")
# Without the worksheet, only its name can suggest that a download's number is a group's.
GROUP_NAME = re.compile(
    r"(?i)\b(?:group|groupe|gruppe|grupo|gruppo|groep|team|[eé]quip[eo])s?\d*\b"
)

IDENTIFIER = re.compile(r"(?P<word>\D*[^\W\d]\D*)(?P<id>\d+)")  # as in "Teilnehmer/in201"
# A dash for "never", or a line with a time of day or with a word and a year.
TIME = re.compile(r"'?-|(?=.*\d:\d\d|(?=.*[^\W\d]).*\d{4})[^<\n]{8,80}")
SHORT_PREFIX = re.compile(r"[A-Za-z]{1,4}\W?")  # of a student number, as in "s001"
NAME_COLUMN = 1
# "Can be changed" and the workflow state may lie between the maximum and the first time.
MOST_AFTER_MAXIMUM = 2
DOWNLOAD_AGAIN = "download the grading worksheet again, and give it here as it comes"
# The zip gives each student a record of a grade, which the importer of worksheets then takes to
# be newer than the worksheet (process_import_grades in feedback/offline/locallib.php).
BEFORE_ZIP = "Upload the grading worksheet before that zip, or Moodle will skip its marks."


def read_name(upload: str, inside: PurePosixPath) -> Origin | None:
    """Return what one name says, if it is Moodle's. `inside` is the rest of the path below it.

    The default group has no number, so its name serves as its id.
    """
    if not (found := DOWNLOAD.fullmatch(upload)):
        return None
    id = found["id"] or found["name"]
    return Origin("moodle", id, found["name"], upload, found["rest"] / inside)


def settle(origins: dict[PurePosixPath, Origin]) -> dict[PurePosixPath, Origin]:
    """Return a class's origins with blind marking noted, under which everyone has one name."""
    names = {origin.id: origin.name for origin in origins.values()}
    blind = len(names) > 2 and len(set(names.values())) == 1
    settled = {}
    for path, origin in origins.items():
        if blind or BLIND_NAME.fullmatch(origin.name):
            name = f"{origin.name.removesuffix(f' {origin.id}')} {origin.id}"
            origin = origin._replace(name=name, anonymous=True)
        settled[path] = origin
    return settled


def group_of_copy(origin: Origin) -> str:
    """Return what may be the group in a name such as "Group A-Ann Lee", or else nothing.

    A person's name may have a hyphen too, so this shows a group only among identical files.
    """
    group, hyphen, _ = origin.name.partition("-")
    return group if hyphen and origin.platform == "moodle" else ""


class Participants(NamedTuple):
    """The identifiers in a table: their column, their common word, and each line's number."""

    column: int
    word: str
    ids: dict[int, str]

    @property
    def has_known_word(self) -> bool:
        """Whether the word is one that Moodle is known to use."""
        return bool(re.match(PARTICIPANT, self.word, re.IGNORECASE))


def _participants(table: Table) -> Participants | None:
    """Return the column in which most people have one same word and then a number, if any has.

    Moodle writes it first. Elsewhere it counts only if its word is known, as "Group 1" is not.
    """
    columns = []
    for column in range(max(map(len, table.rows))):
        cells = {line: IDENTIFIER.fullmatch(table.text(line, column)) for line in table.lines}
        counts = Counter(found["word"] for found in cells.values() if found)
        for word, count in counts.most_common(1):
            ids = {line: c["id"] for line, c in cells.items() if c and c["word"] == word}
            found = Participants(column, word, ids)
            is_usual = 2 * count >= len(table.lines) - 1
            if found.has_known_word or (column == 0 and is_usual):
                columns.append(found)
    return max(columns, key=lambda found: found.has_known_word, default=None)


def _columns(table: Table, participants: Participants) -> list[list[str]]:
    """Return each column's cells, in the participants' lines only."""
    width = max(map(len, table.rows))
    return [[table.text(line, column) for line in participants.ids] for column in range(width)]


def _time_columns(columns: list[list[str]]) -> list[int]:
    """Return the columns that hold only dates, or dashes."""

    def is_time(cell: str) -> bool:
        """Return whether a cell is a date. Numbers, addresses and identifiers have digits too."""
        is_other = "@" in cell or number(cell.replace(" ", "")) is not None
        return bool(TIME.fullmatch(cell)) and not is_other and not IDENTIFIER.fullmatch(cell)

    return [k for k, cells in enumerate(columns) if all(map(is_time, cells))]


def _is_maximum(cells: list[str]) -> bool:
    """Return whether a column holds one positive number throughout."""
    value, *others = set(map(number, cells))
    return value is not None and value > 0 and not others


def _maximum_columns(columns: list[list[str]]) -> list[int]:
    """Return the columns that may hold the maximum, and follow one that may hold grades."""
    found = []
    for column in range(1, len(columns)):
        grades = [cell for cell in columns[column - 1] if cell not in ("", "-")]
        if _is_maximum(columns[column]) and None not in map(number, grades):
            found.append(column)
    return found


def _places_of_maximum(columns: list[list[str]]) -> range:
    """Return where the maximum or the scale can be: shortly before the closing pair of times.

    This keeps it from being mistaken for a number that describes people, which in a worksheet of
    one student is also the same throughout. If the times have been deleted, it can be anywhere.
    """
    if not (times := _time_columns(columns)):
        return range(len(columns))
    # Only the online text can lie between the time submitted and the time marked.
    first = min(column for column in times if column >= times[-1] - 2)
    return range(max(0, first - 1 - MOST_AFTER_MAXIMUM), first)


class Worksheet(Layout):
    """An assignment's grading worksheet, in any language."""

    platform = "moodle"
    allows_extra_credit = False  # the importer skips a grade above the maximum

    @staticmethod
    def find_header(table: Table) -> int | None:
        """Look for participants' identifiers, and take the line above them.

        A class list may also begin with "s001", "s002". So unless the word or the heading is
        known, other signs are needed: columns of times, a maximum, and that maximum's decimals.
        """
        if not (participants := _participants(table)):
            return None
        above = [line for line in table.lines if line < min(participants.ids)]
        columns = _columns(table, participants)
        maxima = _maximum_columns(columns)
        has_decimals = any(re.search(r"[.,]0+$", columns[column][0]) for column in maxima)
        signs = len(_time_columns(columns)) + sum(map(bool, (maxima, has_decimals)))
        needed = 3 if SHORT_PREFIX.fullmatch(participants.word) else 2
        headings = table.texts(above[-1]) if above else []
        is_english = "Identifier" in headings and "Grade" in headings
        if not (participants.has_known_word or is_english or signs >= needed):
            return None
        if not above:
            raise ValueError(f"it is a Moodle worksheet without its headings; {DOWNLOAD_AGAIN}")
        return above[-1]

    @staticmethod
    def roster(table: Table, header_line: int) -> Roster:
        """Leave out the participants' numbers, which Moodle makes up for each assignment."""
        participants = _participants(table)
        assert participants
        columns = set(range(len(table.rows[header_line]))) - {participants.column}
        return Roster(list(participants.ids), columns)

    def __init__(self, table: Table, header_line: int, request: Request) -> None:
        """Find the grade, its maximum, the comments and the participants."""
        super().__init__(table, header_line)
        participants = _participants(table)
        assert participants
        self.word = participants.word
        self.columns = _columns(table, participants)
        maximum_columns = self._maximum_by_grade()
        if len(maximum_columns) == 1 and not request.column:
            (self.column,) = maximum_columns
        else:
            self.column = self.choose_column(request, {k: self.header[k] for k in maximum_columns})
        written_maximum = self.columns[maximum_columns[self.column]][0]
        self.maximum = number(written_maximum)
        # The importer reads a point in every language, but a comma only in one that uses it
        # (unformat_float). A file with another delimiter has been through a spreadsheet, whose
        # commas say nothing of Moodle's language.
        self.decimal_sign = "," if "," in written_maximum and table.delimiter == "," else "."
        self.comment_column = self._comment_column()
        if table.delimiter != ",":
            self.notes.append("Its separator is not the comma, so choose it on Moodle's form.")
        lines = participants.ids.items()
        self.people = [
            self.person(line, name, id)
            for (line, id), name in zip(lines, self._names(), strict=True)
        ]

    def _names(self) -> list[str]:
        """Return each participant's name, or nothing for each if the worksheet has no names.

        Under blind marking it may have none, and the status then lies next to the grade.
        """
        if "Full name" in self.header:
            return self.columns[self.header.index("Full name")]
        cells = self.columns[NAME_COLUMN]
        are_names = self.column > NAME_COLUMN + 1 and not all("@" in cell for cell in cells)
        return cells if are_names else [""] * len(cells)

    def _maximum_by_grade(self) -> dict[int, int]:
        """Return each column that may be the grade's with that of its maximum, or raise ValueError.

        There is only one, unless the columns of times have been deleted.
        """
        headings = [heading.casefold() for heading in self.header]
        if "grade" in headings and "maximum grade" in headings:  # even if they have been moved
            column = headings.index("maximum grade")
            if _is_maximum(self.columns[column]):
                return {headings.index("grade"): column}
        places = _places_of_maximum(self.columns)
        self._refuse_scale(places)
        options = [column for column in _maximum_columns(self.columns) if column in places]
        if not options:
            raise ValueError(
                "it is a Moodle worksheet, but no maximum grade, the same for everyone, follows "
                "the grade. Either it has been edited, or the assignment's grade type is not "
                f"Point; {DOWNLOAD_AGAIN}"
            )
        if _time_columns(self.columns):  # a grade that everyone has looks like a maximum too
            options = options[-1:]
        return {column - 1: column for column in options}

    def _refuse_scale(self, places: range) -> None:
        """Raise ValueError if the maximum's place has a scale: the same lines for everyone."""
        for column in places:
            cell, *others = set(self.columns[column])
            is_headed = column < len(self.header) and self.header[column] == "Scale"
            if not others and (is_headed or len(cell.splitlines()) > 1):
                items = ", ".join(item.strip() for item in cell.splitlines())
                raise ValueError(
                    f"this Moodle assignment is graded on a scale ({items}), which takes no "
                    "numbers. Set its grade type to Point and download the worksheet again, or "
                    "leave out --gradebook and choose each grade yourself from marks.csv"
                )

    def _comment_column(self) -> int | None:
        """Return the column after the time marked, unless it is absent or holds outcomes."""
        if "Feedback comments" in self.header:
            return self.header.index("Feedback comments")
        times = [column for column in _time_columns(self.columns) if column > self.column]
        if not times or (column := times[-1] + 1) >= len(self.header) or not self.header[column]:
            return None
        are_outcomes = all(": " in cell and "<" not in cell for cell in self.columns[column])
        return None if are_outcomes else column

    def identify(self, marks: list[Mark]) -> list[Claim]:
        """Return who each mark is for, by the name and the number of its download."""
        return [
            self.owners(mark.id, mark.origin.name if mark.origin else mark.student, mark.anonymous)
            for mark in marks
        ]

    def owners(self, id: str, name: str, anonymous: bool) -> Claim:
        """Return the participant, or the group's members, whose download has this id and name."""
        participant = Claim.one_of([person for person in self.people if person.id == id])
        if any(person.name and words(person.name) == words(name) for person in participant.people):
            return participant
        unnumbered = name.removesuffix(f" {id}")  # as it was before `settle` took it to be blind
        if members := self._group(name) or (self._group(unnumbered) if anonymous else None):
            return members
        if anonymous or BLIND_NAME.fullmatch(name) or agree(unnumbered, self.word):
            return participant
        is_nameless = any(not person.name for person in participant.people)
        if is_nameless and GROUP_NAME.search(name):
            return Claim([], "seems to be a group, but the worksheet has no column of groups")
        return self.numbered(id, name)

    def _group(self, name: str) -> Claim | None:
        """Return the members of the group that has this name, or None if no group has.

        The column of groups lies after the status and before the grade, and is never empty. If
        a name is in two such columns, as it could be in one for departments, the later counts.
        """
        for column in reversed(range(NAME_COLUMN + 1, self.column)):
            cells = self.columns[column]
            groups = {cell for cell in cells if _as_in_file_name(cell) == _as_in_file_name(name)}
            if not groups or not all(cells):
                continue
            members = [p for p, cell in zip(self.people, cells, strict=True) if cell in groups]
            return Claim(members, "could be more than one group" if len(groups) > 1 else "")
        return None

    def enter_comment(self, person: Person, comment: str) -> None:
        """Write a comment as HTML, which is how Moodle shows it."""
        if self.comment_column is None:
            self.notes.append(
                "The worksheet has no column for comments, so they are only in the feedback pages."
            )
            return
        text = html.escape(comment, quote=False).replace("\n", "<br>")
        self.table.put(person.line, self.comment_column, f"<p>{text}</p>")


@cache  # every cell is compared with every group
def _as_in_file_name(group: str) -> str:
    """Return a group's name without what Moodle changes or drops in making a file's name of it.

    An ampersand is first written as "&amp;", so the file's name may keep the "amp;".
    """
    kept = re.sub(r"""(?:amp|lt|gt|quot);|[&<>"`|':\\/]""", "", group.replace("_", " "))
    return " ".join(printable(kept).casefold().split())


def attachment(feedback: Feedback, gradebook: Layout | None) -> Attachment:
    """Return one student's or group's file for the zip, or raise Undeliverable.

    The importer (feedback/file/importziplib.php) reads only the number. In group work some
    versions take that for a group's, as they should, and others for a participant's. So a file is
    left out if its number may also be that of someone who did not do the work.
    """
    origin = feedback.origin
    if not origin.id.isdecimal():
        raise Undeliverable("Moodle's zip has no way to address those who are in no group")
    if isinstance(gradebook, Worksheet):
        owners = gradebook.owners(origin.id, origin.name, origin.anonymous).people
        for person in gradebook.people:
            if person.id == origin.id and person not in owners:
                raise Undeliverable(f"Moodle may give it to participant {origin.id} instead")
    elif GROUP_NAME.search(origin.name):
        raise Undeliverable(
            f"it seems to be a group's, and Moodle may give it to participant {origin.id} "
            "instead; give the worksheet as --gradebook, and that will be checked"
        )
    name = origin.name.replace("_", " ")  # the importer splits the folder's name at underscores
    return Attachment(f"{name}_{origin.id}_assignsubmission_file_/feedback.html", feedback.page)
