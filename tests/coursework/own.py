"""Small assignments such as a lecturer might write, for the tests to vary."""

import json
import textwrap

from returned import as_bytes, filled_in

from coursework.assignments.finding import versions_to_mark
from coursework.assignments.reading import read_assignment
from coursework.autograde.grading import grade
from coursework.intake.submissions import read


def solution(text, indent=""):
    return textwrap.indent(f"### BEGIN SOLUTION\n{text}\n### END SOLUTION", indent)


def part(marks, visible="", hidden="", title="A part."):
    lines = [f'"""{title}"""', visible]
    lines += ["### BEGIN HIDDEN TESTS", hidden, "### END HIDDEN TESTS"] if hidden else []
    body = textwrap.indent("\n".join(filter(None, lines)), "    ")
    return f"@check(marks={marks})\ndef _():\n{body}"


class Text(str):
    """The source of a Markdown cell. Any other string is a code cell's."""


IMPORTS = "import numpy as np\nfrom coursework.checks import check, close, model_answer, own_random"
RUBRIC = "| Rubric | Marks |\n|---|---|\n| Gives a reason | 2 |\n| Names a limit | 1.5 |"

# Worth 1 + 2, 2, 1 and 3.5. Task 2 calls task 1's function, and task 3 uses task 2's number.
QUIZ = {
    "title": Text("# A quiz\n\nThree tasks."),
    "name": 'NAME = ""',
    "setup": IMPORTS,
    "given": "period = 4",
    "question1": Text("## Task: Doubling\n\nWrite `double(x)`."),
    "answer1": "def double(x):\n" + solution("return x + x * period / 4", "    "),
    "check1": part(1, "close(double(2), 4)", "close(double(5), 10)")
    + "\n\n\n"
    + part(2, hidden="close(double(-3), -6, 'a negative', slips={'Keep the sign.': 6})"),
    "question2": Text("## Task: A number\n\nSet `size` with task 1."),
    "answer2": solution("size = double(period - 11)"),
    "check2": part(2, hidden="close(size, model_answer.size)"),
    "question3": Text("## Task: The next\n\nSet `after` to one more than in task 2."),
    "answer3": solution("after = 1 + size + 0 * period"),
    "check3": part(1, hidden="close(after, -13)"),
    "question4": Text(f"## Written answer: Why\n\nSay why.\n\n{RUBRIC}"),
    "written": Text(solution("Because it is so.\n\n*For the marker.* Be kind.")),
}
OWN_NUMBERS = {
    "name": 'NAME = ""\nID = "1001"',
    "given": 'rng = own_random(ID, "open")\nperiod = 4\nsalt = int(rng.randint(10**6))',
    "answer2": solution("size = double(period - 11) + salt"),
    "check3": part(1, hidden="close(after, salt - 13, rtol=0)"),
}
SECRET = {
    "name": 'NAME = ""\nID = "1001"',
    "given": "period = 4",
    "question2": Text("## Task: A number\n\nSet `size` to the mean of `counts`."),
    "answer2": solution("size = float(np.mean(counts))"),
    "check3": part(1, hidden="close(after, np.mean(counts) + 1)"),
}
SECRET_CELL = """### SECRET DATA: counts
rng = own_random(ID, "kept secret")
true_mean = rng.uniform(50, 5000)
counts = rng.poisson(true_mean, 12)"""


def changed(cells=QUIZ, after=None, **sources):
    """Cells with some replaced, or dropped if None. `after` maps an id to cells that follow it."""
    result = {}
    for id, source in (cells | sources).items():
        result |= {} if source is None else {id: source}
        result |= (after or {}).get(id, {})
    return result


def secret_quiz(**sources):
    return changed(QUIZ | SECRET, after={"given": {"secret": SECRET_CELL}}) | sources


def save(path, cells):
    notebook = {"nbformat": 4, "nbformat_minor": 5, "metadata": {}, "cells": []}
    for id, source in cells.items():
        cell = {"id": id, "metadata": {}, "source": source, "cell_type": "markdown"}
        if not isinstance(source, Text):
            cell |= {"cell_type": "code", "outputs": [], "execution_count": None}
        notebook["cells"].append(cell)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(notebook), encoding="utf-8")
    return path


def assignment_of(folder, cells):
    return read_assignment(save(folder / "quiz.ipynb", cells), "quiz")


def answered(path, student="Ann", id=None, **sources):
    """The handout of the source as it now is, filled in."""
    signature = f"NAME = {student!r}" + ("" if id is None else f"\nID = {id!r}")
    return filled_in(read_assignment(path, path.stem), **{"name": signature} | sources)


def graded(graders, path, book, timeout=20):
    work = read(as_bytes(book), "a.ipynb", versions_to_mark(str(path))[0])
    return grade(work, {}, graders.line, timeout)
