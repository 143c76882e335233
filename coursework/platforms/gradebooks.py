"""A platform's gradebook or a class list, written back with only the marks changed."""

import html
import re
from pathlib import Path
from typing import NamedTuple

from ..assignments.assignment import Assignment
from ..autograde.results import Result
from ..marks.columns import Row
from ..text import decoded, number
from .matching import Person, halves, is_heading, match


class Table:
    """The cells of delimited text, each kept exactly as it was written."""

    def __init__(self, text: str) -> None:
        first = next((line for line in text.splitlines() if line.strip()), "")
        self.delimiter = max(",;\t", key=re.sub('"[^"]*"', "", first).count)
        cell = re.compile(
            rf'("(?:[^"]|"")*" *|[^{self.delimiter}\r\n]*)({self.delimiter}|\r\n|\n|\r|\Z)'
        )
        self.rows: list[list[str]] = [[]]
        self.endings: list[str] = []
        for written, after in cell.findall(text):
            self.rows[-1].append(written)
            if after != self.delimiter:
                self.endings.append(after)
                self.rows.append([])
                if not after:
                    break
        self.rows.pop()
        self.quoted = bool(self.rows) and all(cell.startswith('"') for cell in self.rows[0])

    def texts(self, k: int) -> list[str]:
        cells = (cell.strip() for cell in self.rows[k])
        return [c[1:-1].replace('""', '"').strip() if c[:1] == c[-1:] == '"' else c for c in cells]

    def put(self, k: int, column: int, text: str) -> None:
        self.rows[k] += [""] * (column + 1 - len(self.rows[k]))
        plain = not self.quoted and not re.search(rf'["\r\n{self.delimiter}]', text)
        self.rows[k][column] = text if plain else '"' + text.replace('"', '""') + '"'

    def __str__(self) -> str:
        lines = zip(self.rows, self.endings, strict=True)
        return "".join(self.delimiter.join(row) + ending for row, ending in lines)


class Layout(NamedTuple):
    """Which `platform` wrote a table, and its columns for the student's id and for the mark."""

    platform: str
    id: int
    mark: int


class Gradebook:
    def __init__(
        self, path: Path, column: str | None, encoding: str | None, assignment: Assignment
    ) -> None:
        self.path, self.assignment = path, assignment
        try:
            self.saved = decoded(path.read_bytes(), encoding)
            self.table = Table(self.saved.text)
            self.lines = [k for k in range(len(self.table.rows)) if any(self.table.texts(k))]
            if not self.lines:
                raise ValueError("it is empty")
            self.header = self.table.texts(self.lines[0])
            self.layout = self._layout(column)
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None

    def _layout(self, wanted: str | None) -> Layout:
        header, firsts = self.header, [self.table.texts(k)[0] for k in self.lines[1:]]
        # In any language, Moodle's first column holds one word and then each participant's number.
        words = {re.sub(r"\d+$", "", first) if first[-1:].isdigit() else "" for first in firsts}
        if (
            header[0] == "Identifier"
            or len(header) > 6
            and len(words) == 1
            and words.pop().endswith(" ")
        ):
            return Layout("moodle", 0, self._column(wanted or "Grade", range(len(header))))
        if "ID" in header[1:3] and "Section" in header:
            ours = [k for k, name in enumerate(header) if re.search(r"\(\d+\)$", name)]
            return Layout("canvas", header.index("ID"), self._column(wanted, ours))
        if ours := [k for k, name in enumerate(header) if re.search(r"\|\d+$", name)]:
            place = header.index("Username") if "Username" in header else 2
            ours = [k for k in ours if "up to" not in header[k]]  # those are sums
            return Layout("blackboard", place, self._column(wanted, ours))
        name = wanted or Path(self.assignment.filename).stem
        last = max(len(self.table.rows[k]) for k in self.lines)
        if name in header:
            last = header.index(name)
        elif is_heading(header):
            self.table.put(self.lines[0], last, name)
        return Layout("", -1, last)

    def _column(self, wanted: str | None, options: range | list[int]) -> int:
        names, chapter = (
            {k: self.header[k].casefold() for k in options},
            int(self.assignment.chapter[:2]),
        )
        if wanted:
            found = [k for k, name in names.items() if name == wanted.casefold()]
            part = rf"(?<!\w){re.escape(wanted.casefold())}(?!\w)"
            found = found or [k for k, name in names.items() if re.search(part, name)]
        else:
            numbered = rf"assignment[ _#]*0*{chapter}(?!\d)"
            found = [k for k, name in names.items() if re.search(numbered, name)]
            found = found or [
                k
                for k, name in names.items()
                if len(names) == 1 and not re.search(r"\d.*[(\[]", name)
            ]
        if len(found) != 1:
            listed = "; ".join(self.header[k] for k in found or options)
            raise ValueError(f"say with --column which of these is for the marks: {listed}")
        return found[0]

    def _people(self) -> list[Person]:
        platform, place, _ = self.layout
        people = []
        for k in self.lines[bool(platform) or is_heading(self.header) :]:
            cells = self.table.texts(k) + [""] * len(self.header)
            name = re.sub(r"^\D+", "", cells[place]) if platform == "moodle" else cells[place]
            others = [cell for j, cell in enumerate(cells) if j != self.layout.mark]
            if not platform or name:  # Canvas has rows for points and for posting, with no ID
                people.append(
                    Person(
                        k,
                        f"{platform}:{name}" if platform else "",
                        others[: 6 if platform else None],
                        halves(self.header, cells),
                    )
                )
        return people

    def _most(self, line: int) -> float | None:
        """Return what the platform has this assignment out of."""
        platform, _, column = self.layout
        if platform == "blackboard":
            points = re.search(r"\[[^\]\d]*([\d.,]+)", self.header[column])
            return number(points[1]) if points else None
        if platform == "canvas":
            line = next(
                (k for k in self.lines[1:4] if "Points Possible" in self.table.texts(k)[0]), 0
            )
        cells = self.table.texts(line) + [""] * (len(self.header) + 1)
        return number(cells[column + (platform == "moodle")]) if platform else None

    def fill(self, marked: list[tuple[Row, Result | None]], out: Path) -> list[str]:
        """Write the gradebook and the list of those who handed in nothing, and return notes."""
        people, notes = self._people(), dict[str, None]()
        counting = [(row, result) for row, result in marked if row["status"] != "superseded"]
        pairs, doubts = match(people, counting)
        for person in people:
            if len(self.table.rows[person.line]) <= self.layout.mark:
                self.table.put(person.line, self.layout.mark, "")
        filled = [
            self._enter(person, row, notes) for person, row in pairs if row["total"] is not None
        ]
        (target := out / "gradebook" / self.path.name).parent.mkdir(exist_ok=True)
        if target.resolve() == self.path.resolve():
            target = target.with_stem(f"{target.stem}-filled")
        target.write_bytes(self.saved.encoded(str(self.table)))

        present = {person.line for person, row in pairs if row.get("file")}
        absent = [person.label for person in people if person.line not in present]
        (listed := out / "nothing-handed-in.txt").write_text(
            "".join(f"{n}\n" for n in absent), "utf-8"
        )
        waiting = f" {len(pairs) - len(filled)} have no total yet." * (len(filled) < len(pairs))
        return [
            f"Gradebook to upload: {target}, with marks for {len(filled)}.{waiting}",
            *notes,
            *doubts,
            f"On the list with no work ({len(absent)}): {listed}",
        ]

    def _enter(self, person: Person, row: Row, notes: dict[str, None]) -> float:
        """Put one mark into the table, on the platform's scale, and return it."""
        most, column = self._most(person.line) or row["out of"], self.layout.mark
        cells = self.table.texts(person.line) + [""] * (column + 2)
        if most != row["out of"]:
            notes[f"Marks out of {row['out of']:g} were scaled to the gradebook's {most:g}."] = None
        mark = round(max(0, row["total"]) * most / row["out of"], 2)
        if self.layout.platform == "moodle" and mark > most:
            notes[f"Moodle takes no more than {most:g}, so {row['student']} has that."] = None
            mark = most
        if cells[column].upper() == "EX":
            notes[f"{row['student']} is excused in the gradebook, and was left so."] = None
            return mark
        if number(cells[column]) not in (None, mark):
            notes[f"For {row['student']}, {mark:g} replaces the gradebook's {cells[column]}."] = (
                None
            )
        comma = self.table.delimiter == ";" or re.fullmatch(r"\d+,\d+", cells[column + 1])
        self.table.put(person.line, column, f"{mark:g}".replace(".", "," if comma else "."))
        if (
            row["comment"]
            and self.layout.platform == "moodle"
            and "Feedback comments" in self.header
        ):
            text = html.escape(row["comment"], quote=False).replace(
                "\n", "<br>"
            )  # Moodle shows HTML
            self.table.put(person.line, self.header.index("Feedback comments"), f"<p>{text}</p>")
        return mark
