"""A platform's gradebook or a class list, written back with only the marks changed."""

import re
from pathlib import Path

from ..text import decoded, number
from . import blackboard, canvas, moodle
from .classlist import ClassList
from .layout import Layout, Person, Request
from .matching import match
from .records import Mark
from .table import Table


class Gradebook:
    """A gradebook of any kind, read from a file."""

    def __init__(self, path: Path, request: Request, encoding: str | None) -> None:
        """Read `path`. If it cannot take marks, raise ValueError with the cause and the remedy."""
        self.path = path
        try:
            self.saved = decoded(path.read_bytes(), encoding)
            self.table = Table(self.saved.text)
            self.layout = _layout(self.table, request)
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None

    def fill(self, marks: list[Mark], out: Path) -> list[str]:
        """Write the gradebook and the list of those who handed in nothing, and return notes."""
        people, notes = self.layout.people, list[str]()
        pairs, doubts = match(self.layout, marks)
        for person in people:
            if len(self.table.rows[person.line]) <= self.layout.column:
                self.table.put(person.line, self.layout.column, "")
        ready = [(person, mark) for person, mark in pairs if mark.total is not None]
        for person, mark in ready:
            notes += self._enter(person, mark)
        (target := out / "gradebook" / self.path.name).parent.mkdir(exist_ok=True)
        if target.resolve() == self.path.resolve():
            target = target.with_stem(f"{target.stem}-filled")
        target.write_bytes(self.saved.encoded(str(self.table)))

        present = {person for person, mark in pairs if mark.file}
        absent = [person.label for person in people if person not in present]
        listed = out / "nothing-handed-in.txt"
        listed.write_text("".join(f"{label}\n" for label in absent), "utf-8")
        waiting = f" {len(pairs) - len(ready)} have no total yet." if ready != pairs else ""
        return [
            f"Gradebook to upload: {target}, with marks for {len(ready)}.{waiting}",
            *dict.fromkeys(notes),
            *doubts,
            f"On the list with no work ({len(absent)}): {listed}",
        ]

    def _enter(self, person: Person, mark: Mark) -> list[str]:
        """Put one mark into the table, on the platform's scale, and return notes."""
        assert mark.total is not None
        most, column, notes = self.layout.maximum(person) or mark.out_of, self.layout.column, []
        before, beside = (self.table.text(person.line, k) for k in (column, column + 1))
        if most != mark.out_of:
            notes.append(f"Marks out of {mark.out_of:g} were scaled to the gradebook's {most:g}.")
        value = round(max(0, mark.total) * most / mark.out_of, 2)
        if self.layout.platform == "moodle" and value > most:
            notes.append(f"Moodle takes no more than {most:g}, so {mark.student} has that.")
            value = most
        if before.upper() == "EX":
            return [*notes, f"{mark.student} is excused in the gradebook, and was left so."]
        if number(before) not in (None, value):
            notes.append(f"For {mark.student}, {value:g} replaces the gradebook's {before}.")
        comma = self.table.delimiter == ";" or re.fullmatch(r"\d+,\d+", beside)
        self.table.put(person.line, column, f"{value:g}".replace(".", "," if comma else "."))
        if mark.comment:
            self.layout.enter_comment(person, mark.comment)
        return notes


def _layout(table: Table, request: Request) -> Layout:
    """Return the table as a gradebook of whichever kind it is."""
    if not table.lines:
        raise ValueError("it is empty")
    if moodle.is_worksheet(table):
        return moodle.Worksheet(table, request)
    if canvas.is_export(table):
        return canvas.Export(table, request)
    if blackboard.is_grade_centre(table):
        return blackboard.GradeCentre(table, request)
    return ClassList(table, request)
