"""Reading a source that is marked in its text, and the faults that need nothing to be run."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from own import (
    IMPORTS,
    OWN_NUMBERS,
    QUIZ,
    RUBRIC,
    SECRET_CELL,
    Text,
    assignment_of,
    changed,
    part,
    save,
    secret_quiz,
    solution,
)

from coursework.assignments import review
from coursework.assignments.assignment import SourceError
from coursework.assignments.handouts import handout
from coursework.assignments.reading import read_assignment


def shown(assignment):
    return "\n".join(cell.handed_out or "" for cell in assignment.cells)


def test_marks_are_stated_once_and_tasks_number_themselves(tmp_path):
    quiz = assignment_of(tmp_path, QUIZ)
    assert (quiz.title, quiz.tasks, quiz.points) == ("A quiz", [3, 2, 1], 9.5)
    assert [(each.label, each.asked) for each in quiz.parts] == [
        ("1a", ["double"]),
        ("1b", ["double"]),
        ("2", ["size"]),
        ("3", ["after"]),
    ]
    for words in (
        "The whole is worth 9.5 marks.",
        "## Task 1: Doubling (3 marks)",
        "## Task 3: The next (1 mark)",
        "## Written answer: Why (3.5 marks)",
        '@task_check("1b", marks=2)',
    ):
        assert words in shown(quiz)


@given(
    st.lists(st.lists(st.integers(0, 40), min_size=1, max_size=3), max_size=12),
    st.lists(st.integers(1, 30), max_size=4),
)
def test_printed_marks_are_the_awarded_ones_and_no_secret_is_handed_out(
    tmp_path_factory, tasks, questions
):
    cells = {"title": Text("# Any"), "setup": IMPORTS}
    for k, tenths in enumerate(tasks):
        checks = [part(each / 10, hidden=f"close(x{k}, 'SECRET')") for each in tenths]
        cells |= {f"q{k}": Text("## Task"), f"a{k}": solution(f"x{k} = 'SECRET'")}
        cells |= {f"e{k}": Text(solution("SECRET")), f"c{k}": "\n".join(checks)}
    for k, marks in enumerate([*questions, 1]):
        rubric = f"| Rubric | Marks |\n|---|---|\n| SECRET | {marks} |"
        cells[f"w{k}"] = Text(f"## Written answer\n\nWhy?\n\n{solution(rubric)}")
    quiz = assignment_of(tmp_path_factory.mktemp("any"), cells)
    assert quiz.tasks == [sum(tenths) / 10 for tenths in tasks]
    assert [each.points for each in quiz.written_answers] == [*questions, 1]
    for number, tenths in enumerate(tasks, start=1):
        assert f"## Task {number} ({sum(tenths) / 10:g} mark" in shown(quiz)
    assert "SECRET" not in handout(quiz).decode()


def test_references_follow_a_task_when_another_is_dropped(tmp_path):
    cells = changed(
        question1=None,
        answer1=None,
        check1=None,
        question2=Text("## Task 2: A number\n\nSet `size`."),
        question3=Text("## Task 3: The next\n\n`after` follows task 2. Tasks 2 and 3 take 5 min."),
    )
    text = shown(assignment_of(tmp_path, cells))
    assert "## Task 2: The next" in text and "follows task 1. Tasks 1 and 2 take 5 min." in text


def test_written_answers_have_columns_of_their_own_only_if_there_are_several(tmp_path):
    more = {"more": Text("## Written answer (2 marks)\n\nAnd?\n\n" + solution("So."))}
    one, (first, second) = (
        assignment_of(tmp_path, cells).written_answers for cells in (QUIZ, QUIZ | more)
    )
    assert [one[0].column, first.column, second.column] == ["written", "written1", "written2"]
    assert first.rubric == [("Gives a reason", 2), ("Names a limit", 1.5)]
    assert (second.title, second.points, second.model) == ("Written answer 2", 2, "So.")


@pytest.mark.parametrize(
    ("sources", "cell", "remedy"),
    [
        ({"answer2": "### BEGIN SOLUTION\nsize = 1"}, 9, "add ### END SOLUTION"),
        ({"answer2": "size = 1\n### END SOLUTION"}, 9, "add ### BEGIN SOLUTION"),
        ({"answer2": "### BEGIN SOLUTOIN\nsize = 1\n### END SOLUTOIN"}, 9, "looks like a marker"),
        ({"answer2": "# start solution\nsize = 1\n# end of solution"}, 9, "looks like a marker"),
        ({"answer2": "size = 1  ### BEGIN SOLUTION"}, 9, "alone on its line"),
        ({"answer2": "size = 1"}, 8, "no solution above its check"),
        ({"answer2": f"size = (\n{solution('1')}\n)"}, 9, "around whole statements"),
        ({"answer2": solution("size = = 1")}, 9, "line 2 is not valid Python"),
        ({"answer2": solution("size = 1") + "\n" + QUIZ["check2"]}, 9, "a cell of its own"),
        ({"given": "x = 1\n### MARKER ONLY"}, 4, "move it to the top"),
        ({"given": "### SECRET DATA\nx = 1"}, 4, "followed by names"),
        ({"given": "### SECRET DATA: 2x\nx = 1"}, 4, "list the variables"),
        ({"given": SECRET_CELL}, 4, 'ID = "12345678"'),
        ({"check2": None}, 8, "this task has no check"),
        ({"check2": Text(QUIZ["check2"])}, 10, "change its type to Code"),
        ({"check2": "### BEGIN HIDDEN TESTS\nassert size\n### END HIDDEN TESTS"}, 10, "no marks"),
        ({"check2": "@check\ndef _():\n    assert size"}, 10, "@check(marks=2)"),
        ({"check2": "@check(marks=-1)\ndef _():\n    assert size"}, 10, "@check(marks=2)"),
        ({"check2": "@check(marks=1)\ndef _(size):\n    assert size"}, 10, "no arguments"),
        ({"check2": part(2, "close(size, model_answer.size)")}, 10, "have no model answer"),
        ({"question2": Text("## Question 2")}, 10, "this check is in no task"),
        ({"question2": Text("## Task (3 marks)\n\n`size`")}, 8, "says 3 marks, but 2 can"),
        ({"question2": Text("## Task\n\nAs in task 7.")}, 8, "task 7, which is not there"),
        ({"question2": Text(f"## Task\n\n{RUBRIC}")}, 8, "is in a task"),
        ({"question4": Text("## Written answer")}, 14, "has no marks"),
        ({"question4": Text(f"## Written answer (4 marks)\n\n{RUBRIC}")}, 14, "but 3.5 can"),
        ({"question4": Text(f"## Written answer\n\n{RUBRIC}\n| Total | 4 |")}, 14, "up to 3.5"),
        ({"question4": Text(f"## Written answer\n\n{RUBRIC}\n| More | 1-2 |")}, 14, "one number"),
        ({"question4": Text("## Discussion")}, 15, "under no question"),
        ({"written": Text("Because it is so.")}, 14, "has 0 model answers"),
        ({"written": Text(solution(RUBRIC))}, 14, "two rubrics"),
    ],
)
def test_a_fault_names_its_cell_and_its_remedy(sources, cell, remedy, tmp_path):
    with pytest.raises(SourceError) as raised:
        assignment_of(tmp_path, changed(**sources))
    (fault,) = str(raised.value).split("\n")[1:]
    assert fault.startswith(f"- cell {cell} (") and remedy in fault


def test_markers_may_be_in_any_case_and_with_any_number_of_hashes(tmp_path):
    quiz = assignment_of(tmp_path, changed(answer2="# begin solution\nsize = 77\n#End Solution #"))
    assert "77" not in shown(quiz)


@pytest.mark.parametrize(
    ("sources", "words"),
    [
        ({"given": "period = 4\n# size = double(period - 11)"}, "holds the solution in cell 9"),
        ({"extra": "def double(x):\n  return x+x*period/4"}, "holds the solution in cell 6"),
        ({"extra": Text("### Solution\n\nIt is 3.")}, "seems to give a solution"),
        ({"extra": Text("**Model answer:** It is 3.")}, "seems to give a solution"),
        ({"setup": "from coursework.checks import check, model_answer"}, "import close"),
        ({"question2": Text("## Task\n\nFind it.")}, "define size, which the handout never"),
        ({"check2": part(2, "close(period, 4)")}, "everyone would earn it"),
    ],
)
def test_what_would_spoil_a_handout_is_a_fault(sources, words, tmp_path):
    assert review.faults(assignment_of(tmp_path, QUIZ)) == []
    (fault,) = review.faults(assignment_of(tmp_path, changed(**sources)))
    assert words in fault


def test_a_secret_seed_must_not_be_handed_out(tmp_path):
    cells = secret_quiz(given='period = 4\nmine = own_random(ID, "kept secret")')
    assert "repeat its draws" in review.faults(assignment_of(tmp_path, cells))[0]


@pytest.mark.parametrize(
    ("sources", "words"),
    [
        ({"extra": "np.random.default_rng(int(ID))"}, "other numbers on a student's machine"),
        ({"check2": part(2, hidden="close(size, salt)")}, "salt, which students can print"),
        ({"title": Text("# Quiz\n\nIt is out of 20 marks.")}, "is worth 9.5"),
        ({"extra": 'own_random(ID, "starter")'}, "the book's public example has the same seed"),
    ],
)
def test_a_doubt_is_pointed_out(sources, words, tmp_path):
    assert review.doubts(assignment_of(tmp_path, QUIZ | OWN_NUMBERS)) == []
    (doubt,) = review.doubts(assignment_of(tmp_path, QUIZ | OWN_NUMBERS | sources))
    assert words in doubt


def test_a_resit_that_was_copied_has_the_same_draws(tmp_path):
    save(tmp_path / "resit.ipynb", QUIZ | OWN_NUMBERS)
    assert (
        "resit.ipynb has the same seed"
        in review.doubts(assignment_of(tmp_path, QUIZ | OWN_NUMBERS))[0]
    )


def test_only_the_files_that_the_handout_names_are_handed_out(tmp_path):
    names = "cases.csv", "my data.csv", "towns/a.csv", "helper.py", "key.csv", "class.csv", "f.png"
    for name in names:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(name)
    cells = changed(
        title=Text("# Quiz\n\nRead cases.csv. ![A curve](f.png)"),
        given='import helper\nopen("my data.csv"), open(f"towns/{helper.town}.csv"), "../x.csv"',
        check2=part(2, hidden='close(size, len(open("key.csv").read()))'),
    )
    quiz = assignment_of(tmp_path, cells)
    handed_out = {name: file.is_handed_out for name, file in quiz.files.items()}
    assert handed_out == dict.fromkeys(names[:4], True) | {"key.csv": False}
    first = json.loads(handout(quiz))["cells"][0]
    assert "(attachment:f.png)" in "".join(first["source"]) and "f.png" in first["attachments"]


def test_saved_outputs_metadata_and_pictures_of_a_solution_stay_behind(tmp_path):
    path = save(
        tmp_path / "quiz.ipynb",
        changed(question2=Text(f"## Task\n{solution('![](attachment:a)')}")),
    )
    notebook = json.loads(path.read_text())
    notebook["metadata"] = {"widgets": "SECRET"}
    for cell in notebook["cells"]:
        cell |= {"metadata": {"note": "SECRET"}, "attachments": {"a": {"image/png": "SECRET"}}}
        cell["outputs"] = [{"output_type": "stream", "name": "stdout", "text": "SECRET"}]
    path.write_text(json.dumps(notebook))
    assert b"SECRET" not in handout(read_assignment(path, "quiz"))


def test_the_stamp_changes_only_with_what_students_get(tmp_path):
    def stamp(**sources):
        return assignment_of(tmp_path, changed(**sources)).stamp

    assert stamp() == stamp(check2=part(2, hidden="close(size, -14)"), answer2=solution("size=-14"))
    assert stamp() != stamp(given="period = 5")


@pytest.mark.parametrize("content", ["", "[]", '{"cells": [1]}', '{"cells": [{}]}'])
def test_what_is_no_notebook_is_refused(content, tmp_path):
    (path := tmp_path / "quiz.ipynb").write_text(content)
    with pytest.raises(ValueError, match="cannot be read as a notebook"):
        read_assignment(path, "quiz")
