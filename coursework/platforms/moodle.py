"""Moodle: the names in its download, its grading worksheet, and its zip of feedback files."""

import html
import re
from dataclasses import replace
from pathlib import PurePosixPath

from ..text import number
from .layout import Layout, Person, Request
from .records import Feedback, Origin
from .table import Table

DOWNLOAD = re.compile(r"(?P<name>.+?)_(?P<id>\d+)_assignsubmission_[a-z]+_?(?P<rest>.*)")
PARTICIPANT = re.compile(r"(?i)(participant|teilnehmer|deelnemer)\w{0,3}( \d+)?")


def read_name(upload: str, inside: PurePosixPath) -> Origin | None:
    """Return what one name says, if it is Moodle's. `inside` is the rest of the path below it."""
    if not (found := DOWNLOAD.fullmatch(upload)):
        return None
    return Origin("moodle", found["id"], found["name"], upload, found["rest"] / inside)


def settle(origins: dict[PurePosixPath, Origin]) -> dict[PurePosixPath, Origin]:
    """Return a class's origins with blind marking noted, under which everyone has one name."""
    names = {origin.id: origin.name for origin in origins.values()}
    blind = len(names) > 2 and len(set(names.values())) == 1
    settled = {}
    for path, origin in origins.items():
        if blind or PARTICIPANT.fullmatch(origin.name):
            name = f"{origin.name.removesuffix(f' {origin.id}')} {origin.id}"
            origin = origin._replace(name=name, anonymous=True)
        settled[path] = origin
    return settled


def is_worksheet(table: Table) -> bool:
    """Return whether the first column holds one word and then each participant's number."""
    header_line, *body = table.lines
    header, firsts = table.texts(header_line), [table.text(line, 0) for line in body]
    words = {re.sub(r"\d+$", "", first) if first[-1:].isdigit() else "" for first in firsts}
    numbered = len(header) > 6 and len(words) == 1 and words.pop().endswith(" ")
    return header[0] == "Identifier" or numbered


class Worksheet(Layout):
    """An assignment's grading worksheet."""

    platform = "moodle"

    def __init__(self, table: Table, request: Request) -> None:
        """Find the column for the marks, and the participants."""
        super().__init__(table)
        request = replace(request, column=request.column or "Grade")
        self.column = self.choose_column(request, list(range(len(self.header))))
        ids = {line: re.sub(r"^\D+", "", table.text(line, 0)) for line in self.body}
        self.people = [self.person(line, id) for line, id in ids.items() if id]

    def maximum(self, person: Person) -> float | None:
        """Return the number beside the grade."""
        return number(self.table.text(person.line, self.column + 1))

    def enter_comment(self, person: Person, comment: str) -> None:
        """Write a comment as HTML, which is how Moodle shows it."""
        if "Feedback comments" in self.header:
            text = html.escape(comment, quote=False).replace("\n", "<br>")
            self.table.put(person.line, self.header.index("Feedback comments"), f"<p>{text}</p>")


def feedback_file(feedback: Feedback) -> tuple[str, str | bytes]:
    """Return the name and the content of one student's file in the zip."""
    # Moodle splits this at its underscores, and takes the second part for the participant.
    name = feedback.origin.name.replace("_", " ")
    return f"{name}_{feedback.origin.id}_assignsubmission_file_/feedback.html", feedback.page
