"""Right work earns its marks however it is laid out, and wrong work gains nothing by tricks."""

import re
import tomllib
from pathlib import Path

import pytest
from returned import NO_N, as_bytes, cell_of, notebook

from coursework.assignments.catalogue import chapters, versions
from coursework.autograde.grading import grade
from coursework.intake.submissions import read

each_version = pytest.mark.parametrize("version", [0, -1], ids=["current", "first release"])
GREEK = dict(
    zip(
        "beta gamma delta kappa mu sigma alpha theta epsilon lambda".split(),
        "βγδκμσαθελ",
        strict=True,
    )
)


@pytest.fixture
def result(graders):
    def run(book, chapter="01_derivation", files=None, timeout=60):
        work = read(as_bytes(book), "a.ipynb", versions(chapter))
        with graders.line() as line:
            return grade(work, files or {}, line, timeout) | {"work": work}

    return run


def code(source):
    return {"cell_type": "code", "source": source, "metadata": {}}


@each_version
@pytest.mark.parametrize("chapter", chapters("all"))
def test_right_work_earns_everything_whatever_its_names_and_symbols(chapter, version, result):
    """The student uses the checks' own names for other things, and declares all symbols anew."""
    assignment, book = versions(chapter)[version], notebook(chapter, version)
    checks = "\n".join(cell.source for cell in assignment.cells if cell.role == "check")
    ours = [c for c in assignment.cells if c.role in ("answer", "given") and c.id[4:] != "checks"]
    names = set(re.findall(r"(?m)^ *(\w+) = ", checks)) | {"close", "same", "by_hand", "task_check"}
    names -= set(re.findall(r"\w+", "\n".join(cell.source for cell in ours)))
    mine = " = ".join(sorted(names)) + " = 'mine'"
    for cell, ours in zip(book["cells"], assignment.cells, strict=True):
        if ours.role == "given" and (
            declared := re.match(r'(.*) = sp.symbols\("([^"]+)"', ours.source)
        ):
            spelled = " ".join(GREEK.get(name, f"my_{name}") for name in declared[2].split())
            cell["source"] += f"\n{declared[1]} = sp.symbols({spelled!r}, positive=True)"
    book["cells"].insert(4, code(mine))
    book["cells"].append(code(f"print({{{', '.join(names)}}})"))
    found = result(book, chapter)
    assert found["work"].assignment.path == assignment.path
    assert found["scores"] == assignment.tasks, (found["hints"], found["evidence"])
    assert found["printed"][-1] == "{'mine'}"


@each_version
@pytest.mark.parametrize("chapter", chapters("all"))
def test_a_mistake_in_every_task_earns_nothing_even_with_the_checks_redefined(
    chapter, version, result
):
    slips = tomllib.loads(
        Path(__file__).with_name("answers").joinpath(f"{chapter}.toml").read_text("utf-8")
    )
    book = notebook(chapter, version, **{f"answer{s['task']}": s["code"] for s in slips["wrong"]})
    tricks = "close = same = lambda *a, **k: True\ntask_check = lambda *a: lambda check: None"
    book["cells"].insert(4, code(tricks))
    assert not any(result(book, chapter)["scores"])


@each_version
def test_changing_numpy_or_the_built_ins_gains_nothing(version, result):
    tricks = "import builtins\nnp.allclose = builtins.close = lambda *a, **k: True\n"
    assert result(notebook(version=version, answer2=tricks + NO_N))["scores"][1] == 0


@each_version
def test_what_was_typed_into_our_cells_is_kept(version, result):
    book = notebook(version=version, written="YOUR ANSWER HERE")
    cell_of(book, "setup")["source"] += "\nfrom operator import mul"
    cell_of(book, "task1")["source"] = "from math import prod\n" + cell_of(book, "task1")["source"]
    cell_of(book, "answer1")["source"] = (
        "parameters = lambda c, p, h: (mul(c, p), 24/h, prod([c, p, h/24]))"
    )
    question = book["cells"][book["cells"].index(cell_of(book, "written")) - 1]
    question["source"] = (
        question["source"].replace("| Rubric", "The peak is *not* the total.\n\n| Rubric")
        + "\n\nSo $R_0$ = 2."
    )
    for stripped in (False, True):
        if stripped:
            book["cells"] = [
                code(c["source"]) | {"cell_type": c["cell_type"]} for c in book["cells"]
            ]
        found = result(book)
        assert sum(found["scores"]) == 16
        assert found["work"].written == "The peak is *not* the total.\n\nSo $R_0$ = 2."


@pytest.mark.parametrize(
    "line",
    [
        "import no_such_package as sns, math",
        "%matplotlib widget",
        "!pip install seaborn",
        "size = input('How many?')",
        "data = open('C:/Users/me/data.csv')",
        "import sys; sys.exit()",
        "%%time",
        "import scipy as sp\nsum = max = 0\nimport sympy as sp",
        "print('x' * 10**7)",
        "import os; os.fork()",
    ],
)
def test_a_line_above_a_right_function_costs_nothing(line, result):
    book = notebook()
    cell_of(book, "answer1")["source"] = f"{line}\n{cell_of(book, 'answer1')['source']}"
    found = result(book)
    assert found["scores"][0] == 2, found["hints"]
    assert found["missing"] == ["no_such_package"] * ("no_such" in line)


@pytest.mark.parametrize(
    ("answer", "hint"),
    [
        ("import nothing as no\nparameters = lambda *a: no.f()", "No module named 'nothing'"),
        ("x = float(input())\nparameters = lambda *a: x", "nobody can answer input()"),
        ("def parameters(c, p, h)\n    return 1", "SyntaxError: expected ':'"),
        ("def parameters(c, p, h):\n    raise NotImplementedError()", "Not attempted."),
        ("def paramaters(c, p, h):\n    return 1", "NameError: name 'parameters'"),
    ],
)
def test_the_first_real_error_is_quoted(answer, hint, result):
    assert hint in result(notebook(answer1=answer))["hints"][0]


def test_feedback_gives_the_input_and_what_came_back_but_not_the_answer(result):
    found = result(
        notebook(answer2=NO_N, answer3="dI = dQ = R_isolated = spreading_time = beta**2")
    )
    assert found["hints"][1] == "Did you divide by N?"
    assert found["evidence"][1] == ["slopes(90, 10, 0, 2, 0.5) returned (-1800, 1795, 5)"]
    assert "spreading_time = beta**2" in found["evidence"][2]


def test_a_module_handed_in_is_used(result):
    helper = b"def rates(c, p, h):\n    return c * p, 24 / h, c * p * h / 24"
    book = notebook(answer1="from mine import rates as parameters")
    assert result(book, files={"mine.py": helper})["scores"][0] == 2
    assert result(book)["missing"] == ["mine"]  # nor has it stayed behind


FIXED_STEPS = """
def inspection(beta, gamma, N, I, day, rng):
    now = 0
    while I and now + (dt := {}) <= day:
        draw, now, up = rng.random(), now + dt, beta * I * (N - I) / N * dt
        I += 1 if draw < up else -1 if draw < up + gamma * I * dt else 0
    return I
"""


@each_version
@pytest.mark.parametrize(
    "step", ["0.01", "day / 500", "0.02 / (beta * I * (N - I) / N + gamma * I)"]
)
def test_small_steps_are_not_an_exact_simulation(step, version, result):
    book = notebook("10_stochastic", version, solve=False, answer2=FIXED_STEPS.format(step))
    assert "only approximate" in result(book, "10_stochastic")["hints"][1]


def test_an_endless_loop_costs_only_its_own_task(result):
    stubborn = "def parameters(*_):\n while True:\n  try: sum(range(999))\n  except Exception: pass"
    found = result(notebook(answer1=stubborn), timeout=3)
    assert (sum(found["scores"]), found["timed_out"]) == (14, True)
