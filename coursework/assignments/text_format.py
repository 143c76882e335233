"""Reading a source whose tasks, marks, solutions and rubrics are marked in its cells' text.

docs/assignments.md describes the form. Every fault that is found is reported, each with its cell.
"""

import contextlib
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..checks.source import marks_in_words
from . import names, parts, rubrics, signature
from .assignment import WRITTEN_STUB, Cell, Part, Role, SourceError, Written
from .data_files import with_pictures
from .headings import TASK, WRITTEN, Heading, headings, renumbered
from .markers import HIDDEN_TESTS, SOLUTION, Marked, joined, read_markers

# The cells that every handout gains. `handouts` fills in the first, and intake empties it again.
TOOLS = """\
# @title Run this too: it sets up the checks and any data
from coursework.checks.handout import begin

task_check, own_data, before_handing_in = begin(version="", packed="")"""
NAME = 'NAME = ""'
FINAL = """\
# Restart the kernel and run all the cells. Then read what this one says.
before_handing_in()"""


@dataclass
class Section:
    """A task or a written answer: its heading in the cell at `place`, and the places under it."""

    heading: Heading
    place: int
    places: list[int] = field(default_factory=list)
    number: int | None = None  # None for a written answer that is the only one
    points: float = 0


def read_cells(
    notebook_cells: list[Any], folder: Path
) -> tuple[list[Cell], list[Part], list[Written]]:
    """Return the cells, the parts of the tasks, and the written answers of a source in `folder`."""
    reader = _Reader(folder)
    # Each stage relies on those before it, so it would only repeat their faults in other words.
    for stage in (
        lambda: reader.take_cells(notebook_cells),
        reader.add_our_cells,
        reader.find_sections,
        reader.read_sections,
        reader.find_asked_names,
        reader.write_numbers_and_marks,
    ):
        stage()
        if reader.faults:
            raise SourceError("\n".join(reader.faults))
    return reader.cells, reader.parts, reader.written_answers


class _Reader:
    """The cells of one source, as they are read stage by stage."""

    def __init__(self, folder: Path) -> None:
        """Begin with nothing read."""
        self.folder = folder
        self.cells: list[Cell] = []
        self.sections: list[Section] = []
        self.parts: list[Part] = []
        self.written_answers: list[Written] = []
        self.faults: list[str] = []

    @contextlib.contextmanager
    def _about(self, cell: Cell) -> Iterator[None]:
        """Note a `SourceError` as a fault of this cell, and go on."""
        try:
            yield
        except SourceError as error:
            self.faults.append(f"{cell.called}: {error}")

    def take_cells(self, notebook_cells: list[Any]) -> None:
        """Give each cell that is not empty its role, and the text that students get."""
        for number, raw in enumerate(notebook_cells, start=1):
            source = "".join(raw["source"]).replace("\r\n", "\n").rstrip()
            id = str(raw.get("id") or "")
            if not re.fullmatch(r"[\w-]{1,56}", id, re.ASCII) or id in [c.id for c in self.cells]:
                id = f"cell-{number}"
            cell = Cell(id, id, raw["cell_type"], "text", source, source.strip(), number)
            cell = cell._replace(metadata=raw["metadata"], attachments=raw.get("attachments", {}))
            if source:
                with self._about(cell):
                    read = self._code_cell if cell.kind == "code" else self._markdown_cells
                    self.cells += read(cell, read_markers(source))

    def _code_cell(self, cell: Cell, marked: Marked) -> list[Cell]:
        """Return a code cell with its role. A check gets its text later, with its task's number."""
        names.used(names.parse(cell.source))
        has_checks = bool(parts.DECORATOR.search(cell.source))
        is_whole_cell_hidden = marked.is_marker_only or marked.secret_names
        if has_checks and (marked.has(SOLUTION) or marked.secret_names):
            raise SourceError("move its @check into a cell of its own, under this one")
        if marked.has(HIDDEN_TESTS) and not (has_checks or is_whole_cell_hidden):
            raise SourceError(
                "it has hidden tests, but no marks; put them in a function under @check(marks=1)"
            )
        if marked.has(SOLUTION) and is_whole_cell_hidden:
            raise SourceError("students do not get this cell; move the solution to another")

        role: Role = "given"
        shown = cell.handed_out
        if has_checks:
            role = "check"
        elif marked.is_marker_only:
            role, shown = "marker only", None
        elif marked.secret_names:
            role = "secret data"
            shown = "\n".join(f'{name} = own_data(ID, "{name}")' for name in marked.secret_names)
        elif marked.has(SOLUTION):
            role, shown = "answer", joined(marked.outside(with_stubs=True))
            _require_valid_stub(shown)
        elif signature.NAME.search(cell.source) or signature.ID.search(cell.source):
            role, shown = "name", signature.signed(cell.source, "", "").strip()
        return [cell._replace(role=role, handed_out=shown)]

    def _markdown_cells(self, cell: Cell, marked: Marked) -> list[Cell]:
        """Return a Markdown cell, or two if it holds both a question and its solution."""
        if marked.secret_names or marked.has(HIDDEN_TESTS) or _is_mistyped_code(cell):
            raise SourceError("it holds code, but is not a code cell; change its type to Code")
        if marked.is_marker_only:
            return [cell._replace(role="marker only", handed_out=None)]
        cells = []
        if text := joined(marked.outside()):
            shown, pictures = with_pictures(text, cell.attachments, self.folder)
            cells.append(cell._replace(source=text, handed_out=shown, attachments=pictures))
        if marked.has(SOLUTION):
            id = f"{cell.id}-reply" if cells else cell.id
            solution = Cell(id, id, "markdown", "explanation", marked.inside(), None, cell.number)
            cells.append(solution)
        return cells

    def add_our_cells(self) -> None:
        """Add the cells for the tools and the last report, and one for the name if none has it."""
        kinds = [cell.kind for cell in self.cells]
        # They go above the first code, and above the first task or question if that comes sooner.
        first = kinds.index("code") if "code" in kinds else len(kinds)
        for place, cell in enumerate(self.cells[:first]):
            if cell.role == "text" and any(each.kind for each in _headings(cell)):
                first = place
                break
        added = [_our_cell("tools", TOOLS)]
        if not any(c.role == "name" and signature.NAME.search(c.source) for c in self.cells):
            added.append(_our_cell("name", NAME))
        self.cells[first:first] = added
        self.cells.append(_our_cell("final", FINAL))

    def find_sections(self) -> None:
        """Put each cell under its heading. Another of the same level or higher ends a section."""
        current: Section | None = None
        for place, cell in enumerate(self.cells):
            for heading in _headings(cell) if cell.role == "text" else []:
                if heading.kind:
                    self.sections.append(current := Section(heading, place))
                elif current and heading.level <= current.heading.level:
                    current = None
            if current:
                current.places.append(place)
            is_in_task = current and current.heading.kind == TASK
            with self._about(cell):
                if cell.role == "check" and not is_in_task:
                    raise SourceError(
                        "this check is in no task; put a heading such as '## Task: The peak' above "
                        "its question. Another heading of that level ends a task"
                    )
                if cell.role == "explanation" and not current:
                    raise SourceError(
                        "this solution is under no question; put a heading such as "
                        "'## Written answer: Your advice' above it"
                    )
        for kind in (TASK, WRITTEN):
            alike = [section for section in self.sections if section.heading.kind == kind]
            for number, section in enumerate(alike, start=1):
                section.number = number if kind == TASK or len(alike) > 1 else None
        if not self.sections and not self.faults:
            self.faults.append(
                "it has no heading such as '## Task: The peak' or '## Written answer: Your advice'"
                ". For an example to edit, run: python -m coursework new example.ipynb"
            )

    def read_sections(self) -> None:
        """Read each task's parts and each written answer's rubric, and so their marks."""
        for section in self.sections:
            with self._about(self.cells[section.place]):
                known_faults = len(self.faults)
                read = self._read_task if section.heading.kind == TASK else self._read_written
                read(section)
                stated = section.heading.stated_marks
                if stated not in (None, section.points) and len(self.faults) == known_faults:
                    raise SourceError(
                        f"its heading says {marks_in_words(stated or 0)}, but {section.points:g} "
                        "can be earned; remove them from the heading, which gets them by itself"
                    )

    def _read_task(self, section: Section) -> None:
        """Add a task's parts, and give its check cells the text that students get."""
        task = section.number or 0
        functions: dict[int, list[parts.CheckFunction]] = {}
        for place in section.places:
            cell = self.cells[place] = self.cells[place]._replace(task=task)
            with self._about(cell):
                if cell.role == "check":
                    functions[place] = []
                    tree = names.parse(cell.source)
                    functions[place] = parts.check_functions(read_markers(cell.source), tree)
                elif cell.kind != "code" and cell.role != "marker only":
                    _refuse_rubric(cell)
        roles = [self.cells[place].role for place in section.places]
        if "check" not in roles:
            raise SourceError(
                "this task has no check; add a cell with a function under @check(marks=1). If a "
                "person is to mark it, begin its heading with 'Written answer' instead"
            )
        if "answer" not in roles[: roles.index("check")]:
            raise SourceError(
                "this task has no solution above its check, so its code would be handed out; put "
                "### BEGIN SOLUTION and ### END SOLUTION around what students must write"
            )

        labels = iter(parts.part_labels(task, sum(map(len, functions.values()))))
        for place, in_cell in functions.items():
            self._add_parts(place, in_cell, [next(labels) for _ in in_cell])
        section.points = round(sum(part.points for part in self.parts if part.task == task), 6)

    def _add_parts(
        self, place: int, functions: list[parts.CheckFunction], labels: list[str]
    ) -> None:
        """Add the parts of one check cell, without the names that they ask for."""
        cell = self.cells[place]
        marked = read_markers(cell.source)
        for function, label in zip(functions, labels, strict=True):
            others = [other for other in functions if other is not function]
            part = Part(
                task=cell.task,
                label=label,
                title=function.title,
                points=function.points,
                place=place,
                source=parts.without_parts(others, marked),
                asked=[],
                symbols="",
                is_visible=function.is_visible and not marked.is_marker_only,
                has_hidden_tests=function.has_hidden_tests,
            )
            self.parts.append(part)
        with self._about(cell):
            shown = None if marked.is_marker_only else parts.handed_out(marked, functions, labels)
            self.cells[place] = cell._replace(handed_out=shown or None)

    def _read_written(self, section: Section) -> None:
        """Add a written answer, whose marks are those of its rubric or else of its heading."""
        cells = {place: self.cells[place] for place in section.places}
        models = [place for place, cell in cells.items() if cell.role == "explanation"]
        if len(models) != 1:
            raise SourceError(
                f"this question has {len(models)} model answers; it needs one Markdown cell with "
                "its answer between ### BEGIN SOLUTION and ### END SOLUTION, and each further "
                "question needs a heading of its own"
            )
        self.cells[models[0]] = cells[models[0]]._replace(role="written", handed_out=WRITTEN_STUB)

        markdown = [cell for cell in cells.values() if cell.kind != "code"]
        shown = rubrics.read_rubric("\n\n".join(c.source for c in markdown if c.role == "text"))
        hidden = rubrics.read_rubric("\n\n".join(c.source for c in markdown if c.role != "text"))
        if shown and hidden:
            raise SourceError("this question has two rubrics; keep the one, so that marks agree")
        if not (shown or hidden or section.heading.stated_marks is not None):
            raise SourceError(f"this question has no marks; add a table: {rubrics.EXAMPLE}")
        in_rubric = round(sum(marks for _, marks in shown or hidden), 6)
        section.points = in_rubric if shown or hidden else section.heading.stated_marks or 0

        later = [other.place for other in self.sections if other.place > section.place]
        self.written_answers.append(
            Written(
                column=f"written{section.number or ''}",
                title=section.heading.wording(section.number),
                question="",  # until its heading has a number and marks
                model="",
                rubric=shown or hidden,
                points=section.points,
                places=range(section.place, min(later, default=len(self.cells))),
                has_hidden_rubric=bool(hidden),
            )
        )

    def find_asked_names(self) -> None:
        """Tell each part which of the names in its check are the student's, and their symbols."""
        answers, symbols = names.AnswerNames(), ""
        for place, cell in enumerate(self.cells):
            if cell.kind != "code":
                continue
            tree = names.parse(cell.source)
            if cell.role == "answer":
                answers.take_answer(tree, names.parse(cell.handed_out or ""))
            elif cell.role != "check":
                answers.take_given(tree, is_handed_out=cell.role in ("given", "name"))
            if cell.role in ("given", "answer"):
                symbols = names.declared_symbols(cell.handed_out or "") or symbols
            for k, part in enumerate(self.parts):
                if part.place == place:
                    asked = answers.asked_by(names.parse(part.source))
                    self.parts[k] = part._replace(asked=asked, symbols=symbols)
            if cell.role == "check":  # a later check may call a function that this cell defines
                answers.take_given(tree, is_handed_out=False)

    def write_numbers_and_marks(self) -> None:
        """Put the numbers and marks into the headings, the references and the introduction."""
        tasks = [section.heading for section in self.sections if section.heading.kind == TASK]
        for place, cell in enumerate(self.cells):
            with self._about(cell):
                if cell.role in ("written", "explanation"):
                    self.cells[place] = cell._replace(source=renumbered(cell.source, tasks))
                elif cell.role == "text":
                    ours = {
                        each.heading.row: each.heading.line(each.number, each.points)
                        for each in self.sections
                        if each.place == place
                    }
                    lines = enumerate((cell.handed_out or "").split("\n"))
                    text = "\n".join(ours.get(k) or renumbered(line, tasks) for k, line in lines)
                    self.cells[place] = cell._replace(handed_out=text)

        top, first = next((k, cell) for k, cell in enumerate(self.cells) if cell.handed_out)
        if first.role == "text":
            total = marks_in_words(round(sum(section.points for section in self.sections), 6))
            text = f"{first.handed_out}\n\nThe whole is worth {total}."
            self.cells[top] = first._replace(handed_out=text)

        written = [section for section in self.sections if section.heading.kind == WRITTEN]
        for k, section in enumerate(written):
            cells = [self.cells[place] for place in section.places]
            reply = [cell.role for cell in cells].index("written")
            self.written_answers[k] = self.written_answers[k]._replace(
                question="\n\n".join(c.handed_out or "" for c in cells[:reply] if c.role == "text"),
                model=cells[reply].source,
            )


def _our_cell(role: Role, source: str) -> Cell:
    """Return a code cell that is added to every handout."""
    return Cell(f"handout-{role}", f"handout-{role}", "code", role, source, source)


def _headings(cell: Cell) -> list[Heading]:
    """Return the headings in the text that students get."""
    return list(headings(list((cell.handed_out or "").split("\n"))))


def _is_mistyped_code(cell: Cell) -> bool:
    """Return whether a Markdown or raw cell holds a check, other than as quoted code."""
    return bool(parts.DECORATOR.search(cell.source)) and "```" not in cell.source


def _refuse_rubric(cell: Cell) -> None:
    """Refuse a rubric within a task, where nobody would ever award its marks."""
    if rubrics.read_rubric(cell.source):
        raise SourceError(
            "it has a table of marks, but is in a task, whose marks come from its checks. Remove "
            "the table, or put a heading such as '## Written answer: Advice' above the question"
        )


def _require_valid_stub(code: str) -> None:
    """Refuse a solution whose removal leaves code that cannot be run."""
    try:
        names.parse(code)
    except SourceError:
        raise SourceError(
            "without its solution it is not valid Python; put the markers around whole statements, "
            "and indent them as those are"
        ) from None
