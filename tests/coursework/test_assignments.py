"""Each assignment's tests against its model solution, the blank handout and other answers.

These run the cells in this process, which is quick. test_fairness.py goes through the marker.
"""

import re
import tomllib
from functools import cache
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import pytest

from coursework.assignments.catalogue import SOURCE, chapters, versions
from coursework.assignments.handouts import handout
from sirlib.data.folders import listed

pytestmark = pytest.mark.filterwarnings("ignore")  # in marking, a warning costs no marks
CHAPTERS = chapters("all")


def role(cell):
    return cell.metadata.get("nbgrader", {})


@cache
def cells(chapter):
    (path,) = listed(SOURCE / chapter, "*.ipynb")
    return nbformat.read(path, as_version=4).cells


def answers(kind):
    for path in listed(Path(__file__).with_name("answers"), "*.toml"):
        for answer in tomllib.loads(path.read_text(encoding="utf-8"))[kind]:
            yield pytest.param(
                path.stem, answer, id=f"{path.stem}-{answer['task']}-{answer['why']}"
            )


def attempt(chapter, task, code=None):
    """Run the model answers before `task`, then `code`; return the task's test, ready to run."""
    space = {}
    for cell in cells(chapter):
        name = role(cell).get("grade_id", "").partition("-")[2]
        if name == f"task{task}":
            return lambda source=cell.source: exec(source, space)
        if cell.cell_type == "code" and not role(cell).get("grade"):
            exec(code if code and name == f"answer{task}" else cell.source, space)
            plt.close("all")
    raise KeyError(task)


def tasks(chapter):
    return [c for c in cells(chapter) if role(c).get("grade") and c.cell_type == "code"]


@pytest.mark.parametrize(("chapter", "answer"), list(answers("right")))
def test_other_right_answers_pass(chapter, answer):
    assert attempt(chapter, answer["task"], answer["code"])() is None


@pytest.mark.parametrize(("chapter", "answer"), list(answers("wrong")))
def test_classic_mistakes_fail_with_a_hint(chapter, answer):
    test = attempt(chapter, answer["task"], answer["code"])
    with pytest.raises(AssertionError, match=r"\w+ \w+"):
        test()


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_the_model_answers_pass(chapter):
    for number in range(1, len(tasks(chapter)) + 1):
        assert attempt(chapter, number)() is None


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_the_shape_of_each_assignment(chapter):
    assert len(tasks(chapter)) >= 5
    for test in tasks(chapter):
        visible, hidden = test.source.split("### BEGIN HIDDEN TESTS")
        assert all(re.search(r"close\(|same\(|assert ", part) for part in (visible, hidden))
    tried = {p.values[1]["task"] for p in answers("wrong") if p.values[0] == chapter}
    assert tried == set(range(1, len(tasks(chapter)) + 1))
    assert sum(role(c).get("points", 0) for c in cells(chapter)) == 20
    assert "| Rubric |" in cells(chapter)[-3].source
    assert sum(marks for _, marks in versions(chapter)[0].rubric) == 4
    assert (
        cells(chapter)[3].source
        == (SOURCE.parent / "autograde/sandbox/checks.py").read_text("utf-8").strip()
    )
    assert cells(chapter)[-1].source.endswith(f"before_handing_in(tasks={len(tasks(chapter))})")


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_the_handout_gives_nothing_away_and_is_what_the_marker_expects(chapter):
    assignment = versions(chapter)[0]
    given = nbformat.reads(handout(assignment).decode(), 4).cells
    assert given.pop(1).id == "sirlib"
    for cell, ours in zip(given, assignment.cells, strict=True):
        assert cell.source.strip() == ours.handed_out
        assert "###" not in cell.source and not cell.get("outputs")
        assert ours.role not in ("answer", "written") or "YOUR" in cell.source


def test_on_a_students_machine_a_check_leaves_their_names_alone_and_the_last_cell_reports(capsys):
    space = {"In": ["import seaborn as sns, os\nfrom scipy import stats\nn = input()"]}
    for cell in cells("10_stochastic")[:10]:
        if cell.cell_type == "code":
            exec(cell.source, space)
            if cell.id == "c10-checks":
                space |= {"chances": "mine", "close": "mine", "sp": "mine"}
    assert (space["chances"], space["close"]) == ("mine", "mine")
    capsys.readouterr()
    exec(cells("10_stochastic")[-1].source, space)
    said = capsys.readouterr().out
    for words in (
        "Name: MISSING",
        "Task 2: passed",
        "Task 3: NOT RUN",
        "not have seaborn",
        "input()",
    ):
        assert words in said
    assert "scipy" not in said and "out of order" not in said
