"""What can be seen to be wrong with a source without running it, though it can be handed out.

A *fault* stops a release. A *doubt* is only pointed out, since the lecturer may mean it.
"""

import ast
import contextlib
import re
from collections.abc import Iterator

from sirlib.data.catalogue import bundled
from sirlib.data.folders import listed

from ..checks import __all__ as TOOLS
from . import catalogue, names
from .assignment import Assignment, Cell
from .headings import headings
from .markers import SOLUTION, read_markers
from .reading import notebook_at
from .starting import SEED, STARTER

SHORTEST_CODE = 12  # characters, without spaces, in a solution that is looked for in the handout
SHORTEST_PROSE = 12  # words in a run that is looked for
SOLUTION_HEADING = re.compile(r"(?i)(?:(?:model|worked|sample) )?solutions?\W*|model answers?\W*")
LABELLED_SOLUTION = re.compile(r"(?im)^[*_>\s]*(?:(?:worked )?solution|model answer)[*_]*[:.]")
UNSTABLE_RANDOM = re.compile(r"default_rng|\bsimulate\(|\bhash\(")


def faults(assignment: Assignment) -> list[str]:
    """Return each fault, with its cell and its remedy."""
    if assignment.is_nbgrader:
        return list(_solutions_left(assignment))
    finders = _missing_imports, _unasked_names, _solutions_left, _secrets_given_away
    return [fault for find in finders for fault in find(assignment)]


def doubts(assignment: Assignment) -> list[str]:
    """Return what the lecturer should look at, though it may be as they want it."""
    if assignment.is_nbgrader:
        return []
    finders = _unstable_data, _shared_seeds, _readable_values, _stated_totals
    return [doubt for find in finders for doubt in find(assignment)]


def _code_cells(assignment: Assignment) -> list[Cell]:
    """Return the lecturer's own code cells."""
    return [cell for cell in assignment.cells if cell.kind == "code" and cell.number]


def _missing_imports(assignment: Assignment) -> Iterator[str]:
    """Find a tool that is used, but that no cell which students run has imported."""
    known: set[str] = set()
    for cell in _code_cells(assignment):
        tree = names.parse(cell.source)
        if cell.handed_out is not None:
            shown = names.parse(cell.handed_out)
            known |= names.imported(shown) | names.defined(shown)
        if "from coursework.checks import *" in cell.source:
            known |= set(TOOLS)
        known |= names.imported(tree) - names.used(names.parse(cell.handed_out or ""))
        if missing := sorted(names.used(tree) & set(TOOLS) - known):
            known |= set(missing)
            yield (
                f"{cell.called}: it uses {', '.join(missing)}; add this to a cell above it that "
                f"students get: from coursework.checks import {', '.join(missing)}"
            )


def _unasked_names(assignment: Assignment) -> Iterator[str]:
    """Find a check that needs a name of the solution's, which students are never told to use."""
    for part in assignment.parts:
        cell = assignment.cells[part.place]
        last = max(each.place for each in assignment.parts if each.task == part.task)
        shown = "\n".join(each.handed_out or "" for each in assignment.cells[: last + 1])
        for name in part.asked:
            if not re.search(rf"(?<!\w){re.escape(name)}(?!\w)", shown):
                yield (
                    f"{cell.called}: task {part.label} needs the student to define {name}, which "
                    f"the handout never mentions. Ask for it in the question, or write "
                    f"model_answer.{name} if you mean the solution's"
                )
        if not part.asked and part.points:
            yield (
                f"{cell.called}: task {part.label} uses nothing that a solution defines, so "
                "everyone would earn it. Check a name that the solution gives a value"
            )


def _solutions_left(assignment: Assignment) -> Iterator[str]:
    """Find a solution, or a heading for one, in a cell or a file that students get."""
    places = [(c.called, c.handed_out) for c in assignment.cells if c.handed_out and c.number]
    for name, file in assignment.files.items():
        if file.is_handed_out and name.endswith((".py", ".md", ".txt")):
            places.append((f"the file {name}", file.content.decode(errors="replace")))
    remedy = "Delete it there, or make ### MARKER ONLY the first line of that cell"
    for cell in assignment.cells:
        for called, text in places:
            if _holds_solution(text, cell):
                found = f"students get this, and it holds the solution in {cell.called}"
                yield f"{called}: {found}. {remedy}"
        if cell.role == "text" and _announces_solution(cell.handed_out or ""):
            yield (
                f"{cell.called}: students get this, and it seems to give a solution. Put that "
                "between ### BEGIN SOLUTION and ### END SOLUTION, or reword its heading"
            )


def _holds_solution(text: str, cell: Cell) -> bool:
    """Return whether some text holds all of one solution in a cell, or a run of a model answer."""
    if cell.role == "written":
        words, theirs = cell.source.partition("|")[0].split(), " ".join(text.split())
        starts = range(len(words) - SHORTEST_PROSE + 1)
        found = [" ".join(words[k : k + SHORTEST_PROSE]) in theirs for k in starts]
        return sum(found) > len(found) / 2  # an answer may well quote some of its question
    if cell.role != "answer":
        return False
    marked = read_markers(cell.source)
    for region in marked.regions:
        code = _squeezed("\n".join(marked.lines[region.first + 1 : region.last]))
        # A comment that holds the solution gives it away as well as code does.
        is_there = code in _squeezed(text) or code in re.sub(r"[\s#]", "", text)
        if region.kind == SOLUTION and len(code) >= SHORTEST_CODE and is_there:
            return True
    return False


def _squeezed(code: str) -> str:
    """Return code without its comments and spaces."""
    return re.sub(r"#.*|\s", "", code)


def _announces_solution(text: str) -> bool:
    """Return whether Markdown has a heading or a label such as "Solution"."""
    titles = (heading.title for heading in headings(list(text.split("\n"))) if not heading.kind)
    return any(map(SOLUTION_HEADING.fullmatch, titles)) or bool(LABELLED_SOLUTION.search(text))


def _seeds(code: str) -> set[str]:
    """Return the seeds that code gives to own_random."""
    return {call[3] for call in SEED.finditer(code)}


def _secrets_given_away(assignment: Assignment) -> Iterator[str]:
    """Find secret data that students could make again, since they have the seed."""
    shown = {seed for cell in assignment.cells for seed in _seeds(cell.handed_out or "")}
    for cell in assignment.cells:
        if cell.role == "secret data" and (seeds := _seeds(cell.source) & shown):
            yield (
                f"{cell.called}: its seed {seeds.pop()!r} is also in a cell that students get, so "
                "they could repeat its draws. Give this cell another seed"
            )


def _unstable_data(assignment: Assignment) -> Iterator[str]:
    """Find students' data that are made on their own machine, by draws that may differ there."""
    for cell in _code_cells(assignment):
        if cell.role == "given" and assignment.has_own_data and UNSTABLE_RANDOM.search(cell.source):
            yield (
                f"{cell.called}: default_rng, sirlib.simulate and hash may give other numbers on a "
                "student's machine. Draw from own_random, or make this a ### SECRET DATA cell"
            )


def _shared_seeds(assignment: Assignment) -> Iterator[str]:
    """Find a seed that another notebook has too, which gives each student the same draws again."""
    ours = {seed for cell in assignment.cells for seed in _seeds(cell.source)}
    if ours & _seeds((bundled("chapters") / "own_assignment.md").read_text(encoding="utf-8")):
        yield "a seed in own_random is printed in the book, where students can read it. Change it."
    public = [STARTER, *listed(catalogue.EXAMPLES, "*.ipynb")]
    for path in [*public, *listed(assignment.path.parent, "*.ipynb")] if ours else []:
        with contextlib.suppress(ValueError, OSError):
            theirs = _seeds("\n".join(cell["source"] for cell in notebook_at(path)["cells"]))
            if ours & theirs and not path.samefile(assignment.path):
                whose = "the book's public example" if path in public else path.name
                yield f"{whose} has the same seed in own_random, and so the same draws. Change it."


def _readable_values(assignment: Assignment) -> Iterator[str]:
    """Find a check that compares an answer with a value which the handout itself draws."""
    drawn: set[str] = set()
    for cell in _code_cells(assignment):
        if cell.role == "given" and _seeds(cell.source):
            drawn |= names.defined(names.parse(cell.source))
    for part in assignment.parts:
        for call in ast.walk(names.parse(part.source)):
            if isinstance(call, ast.Call) and ast.unparse(call.func) == "close":
                for expected in call.args[1:2]:
                    if (name := ast.unparse(expected)) in drawn:
                        yield (
                            f"{assignment.cells[part.place].called}: the right answer to task "
                            f"{part.label} is {name}, which students can print. If they are to "
                            "estimate it, make the data in a ### SECRET DATA cell"
                        )


def _stated_totals(assignment: Assignment) -> Iterator[str]:
    """Find a total in the introduction that is not what can be earned."""
    first = next(cell for cell in assignment.cells if cell.handed_out)
    pattern = r"(?i)(?:out of|total of|worth|total:?) (\d+(?:\.\d+)?) (?:marks|points)"
    for stated in re.findall(pattern, first.source) if first.role == "text" else []:
        if float(stated) != assignment.points:
            yield (
                f"{first.called}: it speaks of {stated} marks, but the whole is worth "
                f"{assignment.points:g}. The handout states the total by itself."
            )
