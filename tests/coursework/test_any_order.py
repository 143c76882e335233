"""Under any order of events, every entry is in force, replaced by a later one, or reported.

The model knows nothing of revisions or of the record. Every value that is typed is different, and
the model notes which values its author could see in that cell. Those are the ones that it replaces.
"""

import itertools
import re
import shutil
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import pytest
from exams import Exam, advice, limits, task
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    precondition,
    rule,
    run_state_machine_as_test,
)
from markers import Class, killed_at

FIRST, LATE = ["Ann", "Bo"], ["Cy", "Di"]
ON_SHEET_ONLY = ["adjustment", "task1", "Tutor"]
# Every value is 0.001, 0.002, ..., alone or in a sentence, and so is a valid mark in any column.
VALUE = re.compile(r"0\.\d+")
picks = st.integers(0, 99)


@dataclass(frozen=True)
class Typed:
    student: str
    column: str
    value: str
    saw: frozenset  # the values that were in the cell


@dataclass
class Copy:
    """An open sheet or page, what it shows, and the last thing typed in each of its cells."""

    view: object
    shown: dict
    typed: dict = field(default_factory=dict)


def is_text(column):
    return column.startswith("comment") or column == "Tutor"


def values_in(sheet, columns):
    return {
        (name, column): frozenset(VALUE.findall(sheet[name].get(column, "")))
        for name in sheet.column("student")
        for column in columns
    }


class Marking(RuleBasedStateMachine):
    cache = None  # of results, kept between examples so that each notebook is run once
    on_page = ["written", "comment"]
    columns = [*on_page, *ON_SHEET_ONLY]

    @initialize()
    def begin(self):
        self.home = Path(tempfile.mkdtemp())
        self.group = self.new_class()
        for name in FIRST:
            self.hand_in(name, f"{name}.ipynb")
        shutil.copytree(self.cache, self.group.out / ".results")
        self.numbers = (f"{k / 1000:g}" for k in itertools.count(1))
        self.sheets, self.pages, self.downloads = [], [], []
        self.everything = {}  # each Typed, by its value
        self.waiting = {}  # the entries in each file that lies in the folder
        self.delivered = set()  # those that were there when a run ended
        self.perhaps = set()  # and those that were there when one was killed
        self.mark()
        self.open_sheet()
        self.open_page()

    def teardown(self):
        if hasattr(self, "home"):
            self.mark()
            shutil.copytree(self.group.out / ".results", self.cache, dirs_exist_ok=True)
            shutil.rmtree(self.home)

    def new_class(self):
        return Class(self.home, [])

    def hand_in(self, name, file, answer="First."):
        self.group.hand_in(name, file, written=answer, solve=False)

    def type_into(self, copy, student, column):
        """Return a new value for a cell, and note what it replaces."""
        earlier = copy.typed.get((student, column))
        saw = copy.shown[student, column] | ({earlier.value, *earlier.saw} if earlier else set())
        typed = Typed(student, column, next(self.numbers), saw)
        copy.typed[student, column] = self.everything[typed.value] = typed
        return f"See {typed.value}" if is_text(column) else float(typed.value)

    @rule()
    def open_sheet(self):
        # marks.csv may be someone's saved copy, so this is the sheet as the last run wrote it.
        view = self.group.open_sheet()
        view.header, view.rows = list(self.last.header), [list(row) for row in self.last.rows]
        self.sheets.append(Copy(view, values_in(view, self.columns)))

    @precondition(lambda self: not self.perhaps - self.delivered)
    @rule()
    def open_page(self):
        self.pages.append(Copy(self.group.open_page(), values_in(self.last, self.columns)))

    @rule(
        which=picks,
        who=picks,
        column=picks,
        file=st.sampled_from(["marks.csv", "marks.csv", "marks (1).csv"]),
        header_at=st.integers(0, 2),
    )
    def type_and_save_sheet(self, which, who, column, file, header_at):
        column = self.columns[column % len(self.columns)]
        copy = self.sheets[which % len(self.sheets)]
        names = sorted(copy.view.column("student"))
        student = names[who % len(names)]
        copy.view.type(student, **{column: self.type_into(copy, student, column)})
        copy.view.sort("student", reverse=bool(header_at)).save(file, header_at=header_at)
        self.waiting[file] = set(copy.typed.values())

    @rule(which=picks)
    def save_an_old_sheet(self, which):
        copy = self.sheets[which % len(self.sheets)]
        copy.view.save()
        self.waiting["marks.csv"] = set(copy.typed.values())

    @rule(which=picks, who=picks, column=picks, at_once=st.booleans())
    def type_and_download(self, which, who, column, at_once):
        column = self.on_page[column % len(self.on_page)]
        copy = self.pages[which % len(self.pages)]
        names = sorted(copy.view.cards)
        student = names[who % len(names)]
        copy.view.type(student, **{column: self.type_into(copy, student, column)})
        self.downloads.append((copy.view.download(), set(copy.typed.values())))
        if at_once:
            self.drop_in_a_download(len(self.downloads) - 1, f"written-marks-{who}.json")

    @precondition(lambda self: self.downloads)
    @rule(which=picks, file=st.sampled_from(["written-marks.json", "written-marks (1).json"]))
    def drop_in_a_download(self, which, file):
        content, self.waiting[file] = self.downloads[which % len(self.downloads)]
        (self.group.out / file).write_text(content)

    @rule(name=st.sampled_from(FIRST + LATE), answer=st.sampled_from(["First.", "Second."]))
    def late_work(self, name, answer):
        """A student hands in, or hands in again. Di takes the name of Ann's file."""
        file = "Ann.ipynb" if name == "Di" else f"{name}.ipynb"
        self.hand_in(name, file, answer)

    @rule(step=st.integers(0, 16))
    def kill(self, step):
        with killed_at(step) as kill:
            self.mark()
        if kill.happened:
            self.perhaps |= set().union(*self.waiting.values())

    @rule(name=st.sampled_from(["marks.csv", ".results/lock", "written-answers.html"]))
    def delete_and_mark(self, name):
        (self.group.out / name).unlink(missing_ok=True)
        self.waiting.pop(name, None)
        self.mark()

    @rule()
    def mark(self):
        self.last = self.group.mark()
        self.delivered |= set().union(*self.waiting.values())
        self.waiting = {}
        shown = values_in(self.last, self.columns)
        self.check_nothing_is_lost(shown)
        self.check_nothing_is_misplaced(shown)

    def check_nothing_is_lost(self, shown):
        replaced = {value for typed in self.delivered | self.perhaps for value in typed.saw}
        for typed in self.delivered:
            assert typed.value in shown[typed.student, typed.column] or typed.value in replaced

    def check_nothing_is_misplaced(self, shown):
        for (student, column), values in shown.items():
            for typed in map(self.everything.get, values):
                assert (typed.student, typed.column) == (student, column)
                assert typed in self.delivered | self.perhaps
            row = self.last[student]
            if len(values) > 1:
                assert f"Conflict for {student} ({row['file']}): {column} is" in self.group.said
                assert is_text(column) or row["total"] == ""
            elif values:  # a value in force must not be one that a later entry replaced
                assert not any(values <= typed.saw for typed in self.delivered)


class MarkingTwoAnswers(Marking):
    on_page = ["written1", "written2", "comment1", "comment2"]
    columns = [*on_page, "comment", *ON_SHEET_ONLY]

    def new_class(self):
        return Exam(self.home, task(), advice(), limits(), names=[])

    def hand_in(self, name, file, answer="First."):
        self.group.hand_in(name, file, limits=answer)

    def check_nothing_is_misplaced(self, shown):
        super().check_nothing_is_misplaced(shown)
        for student in self.last.column("student"):
            if not (shown[student, "written1"] and shown[student, "written2"]):
                assert self.last[student]["total"] == ""


@pytest.mark.usefixtures("shared_graders")
@pytest.mark.parametrize("machine", [Marking, MarkingTwoAnswers])
def test_every_entry_is_in_force_replaced_or_reported(tmp_path, machine):
    machine.cache = tmp_path
    run_state_machine_as_test(
        machine,
        settings=settings(
            max_examples=40, stateful_step_count=40, suppress_health_check=list(HealthCheck)
        ),
    )
