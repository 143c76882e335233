"""A platform's gradebook or a class list, written back with only the marks changed."""

from pathlib import Path
from typing import NamedTuple

from ..text import decoded, number
from . import blackboard, canvas, moodle, outputs
from .classlist import ClassList
from .layout import Layout, Person, Request
from .matching import match
from .records import Mark
from .table import DELIMITERS, Table

ABSENT = "nothing-handed-in.txt"


class Gradebook:
    """A gradebook of any kind, read from a file."""

    def __init__(self, path: Path, request: Request, encoding: str | None) -> None:
        """Read `path`. If it cannot take marks, raise ValueError with the cause and the remedy."""
        self.path = path
        try:
            self.saved = decoded(path.read_bytes(), encoding)
            self.layout = _layout(self.saved.text, request)
            if not self.layout.people:
                raise ValueError("it lists nobody; download it again, with no filter set")
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None
        self.table = self.layout.table

    def fill(self, marks: list[Mark], out: Path) -> list[str]:
        """Write the gradebook and the list of those who handed in nothing, and return notes."""
        layout, notes = self.layout, []
        pairs, about_people = match(layout, marks)
        for person in layout.people:
            if len(self.table.rows[person.line]) <= layout.column:
                self.table.put(person.line, layout.column, "")
        entered: list[Mark] = []
        waiting = 0
        for person, mark in pairs:
            before = self.table.text(person.line, layout.column)
            if mark.total is None:
                waiting += 1
                if number(before) is not None:
                    notes.append(f"{mark.student} has no total, so the gradebook's {before} stays.")
            elif refusal := layout.refusal(person):
                notes.append(f"{mark.student} {refusal}, and was left so.")
            else:
                entered.append(mark)
                notes += self._enter(person, mark, mark.total)

        target = out / outputs.FOLDER / self.path.name
        if target.resolve() == self.path.resolve():
            target = target.with_stem(f"{target.stem}-filled")
        outputs.save(target, self.saved.encoded(str(self.table)))
        present = {person for person, mark in pairs if mark.file}
        absent = [p.label for p in layout.people if p not in present and layout.is_student(p)]
        outputs.save(out / ABSENT, "".join(f"{label}\n" for label in absent).encode())

        return [
            self._summary(target, entered, waiting),
            *dict.fromkeys(notes + layout.notes),
            *about_people,
            f"On the list with no work ({len(absent)}): {out / ABSENT}",
            *outputs.retire(out, marks, [target, out / ABSENT], self.path),
        ]

    def _summary(self, target: Path, entered: list[Mark], waiting: int) -> str:
        """Return the line that says what `target` holds, and how many are `waiting` for a total."""
        layout = self.layout
        heading = layout.header[layout.column] if layout.column < len(layout.header) else ""
        summary = f"Gradebook to upload: {target}, with marks for {_students(len(entered))}"
        summary += f' under "{heading}".' if heading else "."
        if waiting:
            summary += f" There is no total yet for {_students(waiting)}."
        if changed := sum(mark.is_changed for mark in entered):
            summary += (
                f' It includes marks with the status "changed" for {_students(changed)}; check '
                "those before you upload it."
            )
        return summary

    def _enter(self, person: Person, mark: Mark, total: float) -> list[str]:
        """Put one total into the table, on the gradebook's scale, and return notes."""
        layout, notes = self.layout, []
        most = layout.maximum or mark.out_of
        if not layout.maximum:
            notes.append(f"The list gives no maximum, so the marks are out of {most:g}.")
        elif most != mark.out_of:
            notes.append(f"Marks out of {mark.out_of:g} were scaled to the gradebook's {most:g}.")
        value = round(total * most / mark.out_of, 2)
        if value < 0:
            notes.append(f"The total of {mark.student} is below 0, so they have 0.")
        if value > most and not layout.allows_extra_credit:
            platform = layout.platform.capitalize()
            notes.append(f"{platform} takes no more than {most:g}, so {mark.student} has that.")
            value = most
        value = max(0.0, value)
        written = f"{value:.2f}".rstrip("0").rstrip(".")
        before = self.table.text(person.line, layout.column)
        if number(before.removesuffix("%")) not in (None, value):
            notes.append(f"For {mark.student}, {written} replaces the gradebook's {before}.")
        self.table.put(person.line, layout.column, written.replace(".", layout.decimal_sign))
        if mark.comment:
            layout.enter_comment(person, mark.comment)
        return notes


class PlatformTable(NamedTuple):
    """A platform's table, its kind, and the line of its headings."""

    table: Table
    kind: type[canvas.Export | blackboard.GradeCentre | moodle.Worksheet]
    header_line: int


def _students(count: int) -> str:
    """Return a count with its noun, as in "1 student"."""
    return "1 student" if count == 1 else f"{count} students"


def _layout(text: str, request: Request) -> Layout:
    """Return the text as a gradebook of whichever kind it is."""
    if not (found := platform_table(text)):
        return ClassList(Table(text), request)
    _check_shape(found.table, found.header_line, found.kind.platform.capitalize())
    return found.kind(found.table, found.header_line, request)


def platform_table(text: str) -> PlatformTable | None:
    """Return the text as a platform's table, or None if it is none. Raise ValueError if empty.

    A class list takes unscaled marks, so nothing of a platform's may be mistaken for one. A title
    above the headings can hide the delimiter, so each is tried.
    """
    likeliest = Table(text)
    if not likeliest.lines:
        raise ValueError("it is empty")
    others = (Table(text, each) for each in DELIMITERS if each != likeliest.delimiter)
    for table in (likeliest, *others):
        for kind in (canvas.Export, blackboard.GradeCentre, moodle.Worksheet):
            if (header_line := kind.find_header(table)) is not None:
                return PlatformTable(table, kind, header_line)
    return None


def _check_shape(table: Table, header_line: int, platform: str) -> None:
    """Raise ValueError if a platform's table has been so edited that it would be misread."""
    remedy = f"download it from {platform} again, and give it here as it comes"
    if header_line != table.lines[0]:
        raise ValueError(
            f"{platform} needs its headings first, but they are in row {header_line + 1}; "
            f"delete the rows above them, or {remedy}"
        )
    width = len(table.rows[header_line])
    for line in table.lines:
        if len(table.rows[line]) > width and any(table.texts(line)[width:]):
            raise ValueError(f"row {line + 1} has more cells than there are headings; {remedy}")
