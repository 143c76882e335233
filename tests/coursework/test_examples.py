"""The worked examples that `new --from` copies: a project with secret data, and an exam.

Each has a file in example_answers. Its table `right` holds a right answer for each answer cell, by
the cell's id. Each `slip` changes `old` to `new` in one `cell`, and `lost` has the parts that this
should cost, each with some words of its hint.
"""

import base64
import json
import re
import tomllib
import zlib
from pathlib import Path

import numpy as np
import pytest
from returned import as_bytes, filled_in

from coursework.assignments.catalogue import EXAMPLES
from coursework.assignments.handouts import handout
from coursework.assignments.reading import read_assignment
from coursework.autograde.grading import grade
from coursework.autograde.model_run import own_data
from coursework.checking import Trial, require_no_faults
from coursework.checks.own_data import decode
from coursework.intake.submissions import read

NAMES = "project", "exam"
TIMEOUT = 120


def example(name):
    return read_assignment(EXAMPLES / f"{name}.ipynb", name)


def answers(name):
    path = Path(__file__).with_name("example_answers") / f"{name}.toml"
    return tomllib.loads(path.read_text(encoding="utf-8"))


def lost_parts(name, id, cells, graders):
    """Mark a student's answer cells, and return the hint of each part that earned nothing."""
    assignment = example(name)
    signature = {f"{name}-name": f'NAME = "Ann"\nID = "{id}"'}
    returned = as_bytes(filled_in(assignment, solve=False, **signature, **cells))
    graded = grade(read(returned, assignment.filename, [assignment]), {}, graders.line, TIMEOUT)
    outcomes = zip(assignment.parts, graded["part_scores"], graded["hints"], strict=True)
    return {part.label: hint for part, score, hint in outcomes if score < part.points}


def source_of(name, cell_id):
    return next(cell.source for cell in example(name).cells if cell.id == cell_id)


def run(name, id, *cell_ids, **numbers):
    """Run some of a source's cells here, after its set-up, and return their names."""
    names = {"ID": id, **numbers}
    for cell_id in ("setup", *cell_ids):
        exec(source_of(name, f"{name}-{cell_id}").replace("sirlib.use_style()", ""), names)
    return names


@pytest.mark.parametrize(("name", "tries"), [("project", 1), ("exam", 3)])
def test_check_finds_no_fault_and_no_doubt(name, tries, graders):
    findings = require_no_faults(example(name), Trial(None, tries, TIMEOUT, 1), graders)
    assert findings[1:] == [f"So it does for each of {tries} made-up IDs."]
    assert example(name).points == 50


@pytest.mark.parametrize("id", ["20261234", "ab-77"])
@pytest.mark.parametrize("name", NAMES)
def test_right_answers_by_other_methods_earn_everything(name, id, graders):
    assert lost_parts(name, id, answers(name)["right"], graders) == {}


@pytest.mark.parametrize("name", NAMES)
def test_slips_cost_only_their_own_parts_and_get_their_own_hints(name, graders):
    """The slips are all made in one notebook, so that it need be marked only once."""
    cells, expected = answers(name)["right"], {}
    for slip in answers(name)["slip"]:
        assert cells[slip["cell"]].count(slip["old"]) == 1
        cells[slip["cell"]] = cells[slip["cell"]].replace(slip["old"], slip["new"])
        expected |= slip["lost"]
    lost = lost_parts(name, "20261234", cells, graders)
    assert lost.keys() == expected.keys()
    for label, words in expected.items():
        assert words in lost[label]


def test_the_projects_handout_holds_no_true_value(graders):
    project = example("project")
    with graders.line() as line:
        data = own_data(project, "20261234", line, TIMEOUT)
    cells = json.loads(handout(project, {"20261234": data}))["cells"]
    text = "\n".join("".join(cell["source"]) for cell in cells if cell["id"] != "sirlib")
    packed = re.search(r'packed="([^"]+)"', text)[1]
    (carried,) = json.loads(zlib.decompress(base64.b64decode(packed)))["own_data"].values()

    truth = run("project", "20261234", "secret")
    assert {name: np.array(decode(value)).tolist() for name, value in carried.items()} == {
        "population": truth["population"],
        "beds": truth["beds"],
        "cases": truth["five_weeks"][:28].tolist(),
    }
    assert not re.search(r"true_|five_weeks|own_random\(|\brng\b", text)


def test_the_exam_needs_no_class_list_and_hides_its_rubrics():
    exam = example("exam")
    assert exam.has_own_data and not exam.has_secret_data
    assert [written.has_hidden_rubric for written in exam.written_answers] == [True, True]


def test_the_exams_worked_solutions_quote_the_right_numbers():
    numbers = {"N": 15_000, "S_now": 12_000, "I_now": 450, "contacts": 0.6, "period": 4, "miss": 64}
    numbers |= {"a": 0.6, "b": 20, "c": 0.4, "reports": np.array([25, 70, 200, 560])}
    names = run("exam", "1", **numbers)
    right = answers("exam")["right"]
    for cell, quoted in {
        1: "{incidence:.0f}$ people",
        2: "{doubling_time:.2f} days",
        3: "them, {S_end:,.0f}",
        5: "I = {I_improved:.1f}",
        6: "{step_needed:.2f}$ days",
        9: "{swing_period:.2f} years, and the decay time is {decay_time:.2f}",
        10: "",
        11: "= {beta_best[0]:.3f}$ and $R_0 = {R0_best[0]:.2f}",
    }.items():
        exec(right[f"exam-answer{cell}"], names)
        weeks = "{:.1f}, {:.1f}, {:.1f} and {:.1f}"
        words = quoted.format(**names) or weeks.format(*names["weekly_cases"](0.4))
        assert words in source_of("exam", f"exam-explanation{cell}")
