"""Marking work on a lecturer's own assignment: plain cells, files, own data and slips."""

import pytest
from own import (
    OWN_NUMBERS,
    QUIZ,
    Text,
    answered,
    changed,
    graded,
    part,
    save,
    secret_quiz,
    solution,
)
from returned import cell_of

from coursework.autograde.model_run import AssignmentFault
from coursework.checks import own_random

UNSIGNED = "def double(x):\n    return 2 * abs(x)"  # fails part 1b, and so spoils tasks 2 and 3


@pytest.fixture
def mark(graders, tmp_path):
    def run(cells=QUIZ, timeout=20, **sources):
        path = save(tmp_path / "quiz.ipynb", cells)
        return graded(graders, path, answered(path, **sources), timeout)

    return run


def test_right_work_that_relies_on_a_plain_cell_earns_everything(mark):
    assert mark()["part_scores"] == [1, 2, 2, 1]


@pytest.mark.parametrize("slip", [UNSIGNED, "", "def double(x):\n    raise NotImplementedError()"])
def test_a_slip_in_one_task_does_not_cost_the_next(slip, mark):
    found = mark(answer1=slip)
    assert found["scores"][1:] == [2, 1]
    assert found["replaced_tasks"] == [[], [], [1], [1, 2]]


def test_a_second_slip_costs_its_own_marks_and_is_shown_apart_from_the_first(mark):
    found = mark(answer1=UNSIGNED, answer2="size = double(period - 10)")
    assert found["part_scores"] == [1, 0, 0, 1]
    assert found["hints"][1] == "Keep the sign."
    assert found["evidence"][2][-1] == "got -12, expected -14"


def test_a_function_that_the_question_names_is_replaced_though_no_check_calls_it(mark):
    first = f"{QUIZ['answer1']}\nfour = double(-2)"
    cells = changed(answer1=first, check1=part(3, "close(four, -4)"))
    assert mark(cells, answer1=f"{UNSIGNED}\nfour = double(-2)")["scores"] == [0, 2, 1]


def test_a_task_that_is_left_blank_gains_nothing_from_the_model(mark):
    found = mark(answer1=UNSIGNED, answer2="", answer3="")
    assert found["scores"] == [1, 0, 0] and found["hints"][2:] == ["Not attempted."] * 2


def test_an_endless_loop_in_one_task_does_not_cost_the_next(mark):
    found = mark(timeout=2, answer1="def double(x):\n    while True:\n        pass")
    assert found["scores"] == [0, 2, 1] and found["timed_out"]


def test_a_plain_cell_or_function_that_uses_an_answer_uses_the_students(mark):
    more = {"plain": "fourfold = lambda x: double(double(x))\neight = fourfold(2)"}
    checks = part(1, "close(eight, 8)") + "\n" + part(2, hidden="close(fourfold(-1), -4)")
    cells = changed(after={"answer1": more}, check1=checks)
    assert mark(cells)["part_scores"][:2] == [1, 2]
    assert mark(cells, answer1=UNSIGNED)["part_scores"][:2] == [1, 0]
    assert mark(cells, answer1="double = abs")["part_scores"][:2] == [0, 0]


def test_an_answer_in_a_new_cell_may_use_what_the_untouched_cell_provides(graders, tmp_path):
    path = save(
        tmp_path / "quiz.ipynb", changed(answer3=f"one = 1\n{solution('after = size + one')}")
    )
    book = answered(path, answer3="one = 1\n# YOUR CODE HERE\nraise NotImplementedError()")
    mine = {"cell_type": "code", "source": "after = one + size", "metadata": {}}
    book["cells"].insert(book["cells"].index(cell_of(book, "check3")), mine)
    assert graded(graders, path, book)["scores"] == [3, 2, 1]


def test_changing_what_was_given_changes_no_right_answer(mark):
    cells = changed(
        given="period = 4\ncounts = np.ones(3)",
        check1=part(1, "double(counts)") + "\n" + part(2, "close(double(counts), [2, 2, 2])"),
    )
    in_place = "def double(x):\n    x *= 2\n    return x"
    assert mark(cells, answer1=in_place)["scores"] == [3, 2, 1]
    assert mark(cells, given="period = 8")["part_scores"][2] == 0


@pytest.mark.parametrize(
    ("answer", "marks"),
    [
        ("b, m = sp.symbols('beta mu')\nafter = 2 * b / (1 + m)", 1),
        ("beta, mu, two = sp.Symbol('beta'), 0, 2\nafter = 2 * beta", 0),
        ("beta, mu = sp.symbols('beta mu')\ntwo = after = 0", 0),
    ],
)
def test_symbols_and_numbers_given_in_an_answer_cell_stay_the_lecturers(answer, marks, mark):
    given = 'beta, mu = sp.symbols("beta mu")\ntwo = 2\n'
    cells = changed(
        setup=f"{QUIZ['setup']}, same\nimport sympy as sp",
        answer3=given + solution("after = two * beta / (1 + mu)"),
        check3=part(1, hidden="same(after, two * beta / (1 + mu))"),
    )
    assert mark(cells, answer3=answer)["scores"][2] == marks


def test_a_semicolon_hides_a_cells_last_value(mark):
    shown = {"a": "### MARKER ONLY\nperiod;", "b": "### MARKER ONLY\nperiod + 1"}
    assert mark(changed(after={"question4": shown}))["model_printed"] == ["5"]


def test_a_check_sees_the_names_as_they_stood_when_it_was_reached(mark):
    assert mark(QUIZ | {"later": "period = size = 100"})["scores"] == [3, 2, 1]


def test_students_and_checks_get_the_same_draws_from_numpys_shared_generator(mark):
    cells = changed(
        setup=f"{QUIZ['setup']}\nnp.random.seed(1)",
        given="period = 4\nnoise = np.random.rand()",
        answer2=solution("size = noise - 14"),
        check3=part(1, hidden="close(after, noise - 13)"),
    )
    assert mark(cells)["scores"] == [3, 2, 1]


def test_magics_and_installing_lines_do_no_harm(mark):
    cells = changed(given="%matplotlib inline\n%pip install nothing\nperiod = 4\ndisplay(period)")
    assert mark(cells)["scores"] == [3, 2, 1]


def test_files_beside_the_source_work_and_the_markers_own_are_not_left_out(mark, tmp_path):
    (tmp_path / "period.txt").write_text("4")
    (tmp_path / "key.txt").write_text("-14")
    (tmp_path / "helper.py").write_text("ELEVEN = 11")
    cells = changed(
        given='from helper import ELEVEN\nperiod = int(open("period.txt").read())',
        answer2=solution("size = double(period - ELEVEN)"),
        check2=part(2, hidden='close(size, int(open("key.txt").read()))'),
    )
    looking = "import os\nafter = size + 1\nprint(sorted(n for n in os.listdir() if '.txt' in n))"
    found = mark(cells, answer3=looking)
    assert found["scores"] == [3, 2, 1] and "['period.txt']" in found["printed"]


def salt(id):
    return own_random(id, "open").randint(10**6)


def test_each_student_is_marked_on_their_own_numbers(mark):
    cells, typed = QUIZ | OWN_NUMBERS, f"size = {salt('2002') - 14}"
    mine, copied = mark(cells, id="2002", answer2=typed), mark(cells, id="3003", answer2=typed)
    assert (mine["scores"], copied["scores"]) == ([3, 2, 1], [3, 0, 1])
    assert copied["model_values"][0] == f"size = {salt('3003') - 14}    (answered: {typed[7:]})"


@pytest.mark.parametrize(
    "line", ["ID = 2002", 'ID = ""2002', "ID='02002 '  # mine", 'ID = "1"\nID = "2002"']
)
def test_an_id_is_understood_however_it_is_typed(line, mark):
    found = mark(QUIZ | OWN_NUMBERS, name=line, answer2=f"size = {salt('2002') - 14}")
    assert found["scores"] == [3, 2, 1]


def test_work_with_no_id_still_earns_what_its_code_deserves(mark):
    assert mark(QUIZ | OWN_NUMBERS, id="")["scores"] == [3, 2, 1]
    assert mark(secret_quiz(), id="")["scores"] == [3, 2, 1]


def test_secret_data_reach_the_student_and_the_true_value_only_the_marker(mark):
    cells = changed(secret_quiz(), after={"question4": {"m": "### MARKER ONLY\nprint(true_mean)"}})
    rng = own_random("2002", "kept secret")
    true_mean = rng.uniform(50, 5000)
    typed = f"size = {rng.poisson(true_mean, 12).sum()} / 12\nprint('true_mean' in globals())"
    found = mark(cells, id="2002", answer2=typed)
    assert found["scores"] == [3, 2, 1] and "False" in found["printed"]
    assert found["model_printed"] == [str(true_mean)]


@pytest.mark.parametrize(
    ("sources", "words"),
    [
        ({"given": "period = 1 / 0"}, "cell 4 .* line 1 raised ZeroDivisionError"),
        ({"given": "import os\nos._exit(1)"}, "cell 4 .* it ended Python"),
        ({"given": "while True: pass"}, "cell 4 .* more than 2 s"),
        ({"given": 'open("../cases.csv")'}, "cell 4 .* in the notebook's folder"),
        ({"check3": part(1, hidden="assert after and salt < 0")}, "cell 13 .* fails task 3"),
        ({"extra": Text("Fine."), "m": "### MARKER ONLY\nnothing"}, "cell 17 .* NameError"),
    ],
)
def test_a_fault_in_the_lecturers_cell_is_the_assignments(sources, words, mark):
    with pytest.raises(AssignmentFault, match=words):
        mark(QUIZ | OWN_NUMBERS | sources | {"uses": "ID"}, timeout=2, id="2002")
