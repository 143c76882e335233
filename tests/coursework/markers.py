"""Simulated markers: a class's folder, a sheet open in a spreadsheet, and the marking page."""

import contextlib
import csv
import html
import io
import itertools
import json
import os
import re
from pathlib import Path
from types import SimpleNamespace

import pytest
from returned import feedback, lay_out, marks_of, signed

from coursework.__main__ import main

DRAFT_IDS = (f"draft{k}" for k in itertools.count())


def ticked(letter):
    """The lines of a rubric that have a tick in the feedback. A part's tick is in bold."""
    return re.findall(r"(?<!<b>)✓ ([^<]*)", letter)


class Killed(BaseException):
    """Stands for a kill. No handler in the program catches it."""


@contextlib.contextmanager
def killed_at(step):
    """Kill a run at its `step`th opening of a file for writing, renaming or deletion.

    A file that was being opened is left empty, and nothing is written or tidied up afterwards.
    """
    kill, steps = SimpleNamespace(happened=False), itertools.count()

    def reach_step():
        kill.happened = kill.happened or next(steps) == step
        if kill.happened:
            raise Killed

    def open_file(path, mode="r", *rest, real=Path.open, **options):
        if "w" in mode:
            if not kill.happened:
                real(path, mode, *rest, **options).close()
            reach_step()
        return real(path, mode, *rest, **options)

    def replace(source, target, real=os.replace):
        reach_step()
        real(source, target)

    def unlink(path, missing_ok=False, real=Path.unlink):
        if path.exists():
            reach_step()
        real(path, missing_ok)

    with pytest.MonkeyPatch.context() as patch, contextlib.suppress(Killed):
        patch.setattr(Path, "open", open_file)
        patch.setattr(Path, "unlink", unlink)
        patch.setattr(os, "replace", replace)
        yield kill


class Class:
    """A folder of simulated students' work, each in a file of their own, and its marks."""

    def __init__(self, home, names=("Ann", "Bo", "Cy")):
        self.folder = home / "in"
        self.out = marks_of(self.folder)
        self.said = ""  # by the last run
        for name in names:
            self.hand_in(name)

    def hand_in(self, name, file=None, **sources):
        sources = {"written": f"The answer of {name}."} | sources
        lay_out(self.folder, {file or f"{name.lower()}.ipynb": signed(name, **sources)})

    def mark(self, *options, chapter="1"):
        """Run the command, and return the new sheet."""
        printed = io.StringIO()
        try:
            with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(io.StringIO()):
                main(["mark", chapter, str(self.folder), *map(str, options)])
        finally:
            self.said = printed.getvalue()
        return self.open_sheet()

    def open_sheet(self):
        return OpenSheet(self.out)

    def open_page(self, marker=""):
        return OpenPage(self.out, marker)

    def enter(self, name, **cells):
        """Open the sheet, type into one row, save and mark."""
        self.open_sheet().type(name, **cells).save()
        return self.mark()

    def feedback(self, name):
        return feedback(self.folder, self.open_sheet()[name])

    def contents(self):
        return {path: path.read_bytes() for path in self.out.rglob("*") if path.is_file()}


class OpenSheet:
    """marks.csv as a spreadsheet holds it: unaware of what happens to the file meanwhile."""

    def __init__(self, out):
        self.out = out
        with (out / "marks.csv").open(encoding="utf-8-sig", newline="") as file:
            self.header, *self.rows = csv.reader(file)

    def __getitem__(self, name):
        return dict(zip(self.header, self.row(name), strict=True))

    def row(self, name):
        (row,) = (row for row in self.rows if row[self.header.index("student")] == name)
        return row

    def cells(self, name, columns):
        return tuple(self[name][column] for column in columns.split())

    def column(self, name):
        return [row[self.header.index(name)] for row in self.rows]

    def type(self, name, **cells):
        """Type into a student's row. A row or a column that is not there is added."""
        for column in cells:
            if column not in self.header:
                self.header.append(column)
                for row in self.rows:
                    row.append("")
        if name not in self.column("student"):
            self.rows.append([name] + [""] * (len(self.header) - 1))
        row = self.row(name)
        for column, value in cells.items():
            row[self.header.index(column)] = str(value)
        return self

    def delete_column(self, name):
        place = self.header.index(name)
        for row in (self.header, *self.rows):
            del row[place]
        return self

    def sort(self, by, only=None, reverse=False):
        """Sort as a spreadsheet does, with empty cells last. `only` lists the selected columns."""
        key = self.header.index(by)
        filled = [row for row in self.rows if row[key]]
        order = sorted(filled, key=lambda row: row[key], reverse=reverse)
        order = [list(row) for row in order + [row for row in self.rows if not row[key]]]
        for row, source in zip(self.rows, order, strict=True):
            for place in map(self.header.index, only or self.header):
                row[place] = source[place]
        return self

    def text(self, header_at=0, **dialect):
        table = [*self.rows[:header_at], self.header, *self.rows[header_at:]]
        csv.writer(file := io.StringIO(), **dialect).writerows(table)
        return file.getvalue()

    def save(self, name="marks.csv", **options):
        (self.out / name).write_bytes(self.text(**options).encode())


class OpenPage:
    """The marking page in a browser, saving the format that docs/marks.md describes.

    tests/browser/test_marking_page.py tries the real one.
    """

    def __init__(self, out, marker):
        self.out, self.marker, self.drafts = out, marker, {}
        page = (out / "written-answers.html").read_text("utf-8")
        abouts = re.findall(r'data-about="([^"]*)"', page)
        about_page, *self.all_cards = (json.loads(html.unescape(about)) for about in abouts)
        self.chapter = about_page["chapter"]
        self.cards = {card["student"]: card for card in self.all_cards}  # the last of each

    def card(self, name, field):
        (card,) = (c for c in self.all_cards if c["student"] == name and field in c["fields"])
        return card

    def type(self, name, ticks=(), **fields):
        for field, value in fields.items():
            card = self.card(name, field)
            previous = self.drafts.get((name, field))
            seen = [*previous["replaces"], previous["id"]] if previous else []
            self.drafts[name, field] = {
                "id": next(DRAFT_IDS),
                "row": card["row"],
                "student": name,
                "field": field,
                "value": value,
                "ticks": list(ticks),
                "answer": card["answer"],
                "replaces": card["fields"][field]["entries"] + seen,
            }
            if field == card["markField"]:
                self.drafts[name, field] |= {"rubric": card["rubric"], "out_of": card["outOf"]}
        return self

    def download(self):
        saved = {"format": 2, "chapter": self.chapter, "marker": self.marker}
        return json.dumps(saved | {"entries": list(self.drafts.values())})

    def save(self, name="written-marks.json"):
        (self.out / name).write_text(self.download())

    def save_first_format(self, name, written, was=None, file="written-marks.json"):
        """Save as the second edition's page did."""
        card = self.cards[name]
        shown = {"written": was, "comment": "", "ticks": []}
        marks = {card["row"]: shown | {"written": written, "was": shown, "answer": card["answer"]}}
        saved = {"format": 1, "chapter": "01_derivation", "saved": "2031", "marks": marks}
        (self.out / file).write_text(json.dumps(saved))
