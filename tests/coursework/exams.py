"""A lecturer's own simulated assignments, with any number of tasks and written answers."""

import json

from markers import Class
from returned import filled_in, lay_out

from coursework.assignments.finding import current_versions
from coursework.assignments.handouts import handout
from coursework.assignments.releases import remember

THRESHOLD, ASSUMPTION = "| Gives the threshold | 2 |", "| Names an assumption | 1 |"
HEAD = "| Rubric | Marks |\n|---|---|\n"


def solution(text):
    return f"### BEGIN SOLUTION\n{text}\n### END SOLUTION"


def task(marks=2):
    check = (
        f'@check(marks={marks})\ndef _():\n    """The ratio."""\n    close(R0, beta / 0.5, "R0")'
    )
    return {
        "task": ("markdown", "## Task: The ratio\n\nSet `R0`, if recovery takes two days."),
        "answer": ("code", solution("R0 = 2 * beta")),
        "check": ("code", check),
    }


def advice(*lines, title="Advice"):
    """A question whose rubric is shown, and is worth 3 marks unless other lines are given."""
    rubric = HEAD + "\n".join(lines or [THRESHOLD, ASSUMPTION])
    return {
        "ask-advice": ("markdown", f"## Written answer: {title}\n\nWhom to vaccinate?\n\n{rubric}"),
        "working": ("code", '### MARKER ONLY\nprint(f"Twice beta is {2 * beta}.")'),
        "advice": ("markdown", solution("Vaccinate a share $1 - 1/R_0$.")),
    }


def limits():
    """A question whose rubric is hidden, and is worth 4.5 marks."""
    rubric = HEAD + "| Doubts even mixing | 3 |\n| Doubts lasting immunity | 1.5 |"
    return {
        "ask-limits": ("markdown", "## Written answer: Limits\n\nWhere does the model fail?"),
        "limits": ("markdown", solution(f"People do not mix evenly.\n\n{rubric}")),
    }


def essay(marks):
    """A question with no rubric."""
    return {
        "ask-essay": ("markdown", f"## Written answer: Essay ({marks} marks)\n\nDiscuss."),
        "essay": ("markdown", solution("Any reasoned view.")),
    }


class Exam(Class):
    """A class whose assignment is made of `sections`. A student's beta is their ID over 1000."""

    IDS = {"Ann": "1250", "Bo": "1500", "Cy": "1750", "Di": "2250"}

    def __init__(self, home, *sections, names=("Ann", "Bo"), title="An exam", file="exam.ipynb"):
        self.source, self.title = home / file, title
        self.release(*sections)
        super().__init__(home, names)

    def correct(self, *sections):
        """Write the source."""
        cells = {
            "title": ("markdown", f"# {self.title}\n\nThe numbers are simulated."),
            "name": ("code", 'NAME = ""\nID = "1000"'),
            "setup": ("code", "from coursework.checks import check, close, own_random"),
            "numbers": ("code", 'rng = own_random(ID, "exam")\nbeta = int(ID) / 1000'),
        }
        for section in sections:
            cells |= section
        listed = [
            {"cell_type": kind, "id": id, "metadata": {}, "source": text}
            | ({"execution_count": None, "outputs": []} if kind == "code" else {})
            for id, (kind, text) in cells.items()
        ]
        notebook = {"cells": listed, "metadata": {}, "nbformat": 4, "nbformat_minor": 5}
        self.source.write_text(json.dumps(notebook, indent=1), encoding="utf-8")

    def release(self, *sections):
        """Write the source and remember it as released, without the time that checking takes."""
        self.correct(*sections)
        (self.handed_out,) = current_versions(str(self.source))
        remember(self.handed_out, handout(self.handed_out), [], {})

    def hand_in(self, name, /, file=None, **sources):
        answers = {id: f"The {id} of {name}." for id in ("advice", "limits", "essay")}
        signature = {"name": f'NAME = "{name}"\nID = "{self.IDS[name]}"'}
        book = filled_in(self.handed_out, **(signature | answers | sources))
        lay_out(self.folder, {file or f"{name.lower()}.ipynb": book})

    def mark(self, *options):
        return super().mark(*options, chapter=str(self.source))

    def page(self, name="written-answers.html"):
        return (self.out / name).read_text("utf-8")
