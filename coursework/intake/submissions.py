"""A returned notebook: which handout it began as, and what the student put into it."""

import difflib
import json
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..assignments.assignment import Assignment, Cell
from ..files import Unmarkable
from ..text import printable
from .pictures import Passage, attachments_of, figures_of, multiline, outputs_of

# The marker has sirlib already, and never unpacks the copy that a handout carries.
LIBRARY = re.compile(
    r'(?ms)^(?:# @title[^\n]*\n#[^\n]*\n)?def _unpack_sirlib\(.*?^_unpack_sirlib\("[^"]*"\)'
)
INSTALLING = re.compile(r"(?m)^(\s*)[!%](?:pip|conda|uv)\b.*")  # for the student's machine only
SIGNATURE = re.compile(r"""(?m)^NAME *= *(["'])(.*?)\1""")
PASSED = re.compile(r"(?m)^Task (\d{1,3}): the check passed\.$")  # as `task_check` prints it
SMALL_PNG = re.compile(r"iVBORw0KGg[A-Za-z0-9+/=\n]{1,300000}")  # in base 64

Step = dict[str, Any]  # code for the worker to run: its `kind`, its `source`, and more for a check


class Returned(NamedTuple):
    """A cell as it came back, with its nbgrader `name` if it has kept one.

    `attachments` and `figures` are in base 64. `printed` is the text among its saved outputs.
    """

    kind: str
    text: str
    name: str
    id: str
    attachments: dict[str, str]
    figures: list[str]
    printed: str


class Work(NamedTuple):
    """The `steps` to run, in order, and what else the notebook says.

    `passages` make up the written answer, and `pictures` are the small PNG figures saved elsewhere
    in the notebook. It is `stripped` if its cells have lost their names. `effort` counts the code
    cells that the student wrote. `passed_when_saved` holds the numbers of the tasks whose visible
    checks passed on the student's machine, if the saved outputs are to be believed.
    """

    assignment: Assignment
    steps: list[Step]
    name: str
    passages: list[Passage]
    pictures: list[str]
    stripped: bool
    effort: int
    passed_when_saved: set[int]

    @property
    def code(self) -> str:
        """The code in the student's own cells."""
        return "\n".join(step["source"] for step in self.steps if step["kind"] == "own")

    @property
    def written(self) -> str:
        """The written answer's Markdown. Stored marks hold its hash, so its form must not vary."""
        return "\n\n".join(passage.text for passage in self.passages if passage.text)

    @property
    def prose(self) -> str:
        """The written answer without its pictures, for comparing with other answers."""
        return "\n\n".join(passage.prose() for passage in self.passages)


def read(content: bytes, filename: str, versions: list[Assignment]) -> Work:
    """Set the student's answers, and all that they added, among the handout's own cells.

    Checks always come from the assignment, so editing, moving or deleting them changes nothing.
    Raise `Unmarkable` if the content is no notebook, or not one of these `versions`.
    """
    cells = _cells(content, filename)
    texts = {cell.text.strip() for cell in cells}
    assignment = max(versions, key=lambda v: sum(cell.handed_out in texts for cell in v.cells))
    sorter = _Sorter(assignment)
    for cell in cells:
        sorter.take(cell._replace(text=LIBRARY.sub("", cell.text)))

    our_names = {cell.name for cell in assignment.cells if cell.name}
    stripped = our_names.isdisjoint(cell.name for cell in cells)
    if stripped and len(sorter.seen) < len(assignment.cells) / 4:
        raise Unmarkable("wrong file", f"this notebook is not {assignment.filename}")
    signatures = filter(None, (SIGNATURE.search(cell.text) for cell in cells))
    return Work(
        assignment=assignment,
        steps=list(sorter.steps()),
        name=next((match[2].strip() for match in signatures), ""),
        passages=sorter.passages,
        pictures=sorter.pictures,
        stripped=stripped,
        effort=sorter.effort,
        passed_when_saved={int(task) for cell in cells for task in PASSED.findall(cell.printed)},
    )


class _Sorter:
    """Takes a notebook's cells in order, and sorts what the student wrote into code and answer.

    A *place* is the index of one of the assignment's cells. A cell that the student added belongs
    to the place of the last cell that was recognised.
    """

    def __init__(self, assignment: Assignment) -> None:
        """Index the assignment's cells by name, by id and by text."""
        self.assignment = assignment
        self.handed_out = [cell.handed_out for cell in assignment.cells]
        self.by_name = {cell.name: k for k, cell in enumerate(assignment.cells) if cell.name}
        self.by_id = {cell.id: k for k, cell in enumerate(assignment.cells)}
        self.by_text = {
            text: k for k, text in enumerate(self.handed_out) if self.handed_out.count(text) == 1
        }
        self.question_place = assignment.cells.index(assignment.question)

        self.place = 0
        self.seen: set[int] = set()
        self.before: dict[int, list[Step]] = defaultdict(list)
        self.after: dict[int, list[Step]] = defaultdict(list)
        self.passages: list[Passage] = []
        self.pictures: list[str] = []
        self.effort = 0

    def take(self, cell: Returned) -> None:
        """Sort the notebook's next cell."""
        match = self._place_of(cell)
        if match is not None:
            self.place = match
            self.seen.add(match)
        untouched = "", self.handed_out[self.place], self.assignment.written.handed_out
        if cell.text.strip() not in untouched:
            self._take_text(cell, None if match is None else self.assignment.cells[match])
        if cell.figures and self.place >= self.question_place:
            self.passages.append(Passage("", {}, cell.figures))
        else:
            self.pictures += filter(SMALL_PNG.fullmatch, cell.figures)

    def steps(self) -> Iterator[Step]:
        """Yield the code to run: at each place, the assignment's own with the student's."""
        for place, cell in enumerate(self.assignment.cells):
            yield from self.before[place]
            if cell.role == "check":
                yield self.assignment.check(place)
            elif cell.role == "given" and not cell.name.endswith("-final"):
                kind = "tools" if cell.name.endswith("-checks") else "given"
                yield {"kind": kind, "source": cell.source}
            yield from self.after[place]

    def _take_text(self, cell: Returned, original: Cell | None) -> None:
        """Sort what was typed into a cell, which began as `original` unless it was added."""
        text = cell.text.strip()
        role = original.role if original else "added"
        is_code = cell.kind == "code"
        source = INSTALLING.sub(r"\1pass", cell.text)
        if original and role == "check" and is_code:
            step = {"kind": "in check", "source": source, "ours": original.handed_out}
            self.before[self.place].append(step)
        elif original and role == "given" and is_code:
            step = {"kind": "added", "source": source, "ours": original.source}
            self.after[self.place].append(step)
        elif original and self.place == self.question_place:
            reply = _added_to(original.handed_out, text)
            self.passages.append(Passage(reply, cell.attachments, []))
        elif is_code and role not in ("written", "text"):
            self.after[self.place].append({"kind": "own", "source": source})
            if text not in self.handed_out and "NAME" not in text[:80]:
                self.effort += 1
        elif self.place >= self.question_place and role in ("written", "added"):
            reply = text.removeprefix(self.assignment.written.handed_out).strip()
            self.passages.append(Passage(reply, cell.attachments, []))

    def _place_of(self, cell: Returned) -> int | None:
        """Return the place of the cell that this one began as, or None if it was added."""
        text = cell.text.strip()
        for index, key in ((self.by_name, cell.name), (self.by_id, cell.id), (self.by_text, text)):
            if key in index:
                return index[key]
        # A cell of instructions that has lost its labels and been typed into keeps its heading.
        heading = text.partition("\n")[0]
        if heading.startswith("#"):
            for place, ours in enumerate(self.assignment.cells):
                is_headed_so = ours.role == "text" and ours.source.startswith(f"{heading}\n")
                if is_headed_so and place not in self.seen:
                    return place
        return None


def _added_to(question: str, text: str) -> str:
    """Return what was typed into the question's own cell: the runs of words that it lacked."""
    words = re.findall(r"\s*\S+", text)  # each with the space before it
    changes = difflib.SequenceMatcher(None, question.split(), text.split(), autojunk=False)
    pieces = []
    position = 0
    for block in changes.get_matching_blocks():
        if block.size >= 3:  # a word or two of the question may recur by chance within a reply
            pieces.append("".join(words[position : block.b]))
            position = block.b + block.size
    pieces.append("".join(words[position:]))
    return "\n\n".join(piece.strip() for piece in pieces if re.search(r"\w", piece))


def _cells(content: bytes, filename: str) -> list[Returned]:
    """Return a notebook's cells, or raise `Unmarkable` with the reason why there are none."""
    try:
        return [_cell(cell) for cell in json.loads(content)["cells"]]
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        if ".ipynb" not in filename.lower():
            raise Unmarkable("wrong file", "this is not a notebook") from None
        reason = f"it cannot be read as a notebook ({error})" if content else "the file is empty"
        raise Unmarkable("corrupt", reason) from None


def _cell(cell: Any) -> Returned:
    """Read one cell's JSON. Broken outputs or attachments do not make a notebook corrupt."""
    metadata = cell.get("metadata") or {}
    return Returned(
        text=printable("".join(cell["source"])).replace("\r\n", "\n"),
        kind=cell["cell_type"],
        name=str((metadata.get("nbgrader") or {}).get("grade_id")),
        id=str(cell.get("id")),
        attachments=attachments_of(cell),
        figures=figures_of(cell),
        printed="".join(multiline(output.get("text")) for output in outputs_of(cell)),
    )
