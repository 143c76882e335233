"""Typing over what the marker wrote: it is honoured, or the lecturer is told at once."""

import pytest
from returned import LOSES_3

MARKS = "task2 automatic total status"


def test_a_typed_task_survives_marking_again_and_shows_in_the_feedback(group):
    group.enter("Ann", task2=1, written=3)
    assert "task2 was typed in place of 3, and is 1" in group.said
    assert group.mark("--rerun").cells("Ann", MARKS) == ("1", "14", "17", "overridden")
    assert "was typed" not in group.said
    assert "1 / 3</td><td><b>Your marker set this mark, in place of 3." in group.feedback("Ann")


@pytest.mark.parametrize("typed", ["", 3])
def test_clearing_the_cell_or_typing_the_markers_mark_ends_an_override(group, typed):
    group.enter("Ann", task2=1, written=3)
    assert group.enter("Ann", task2=typed).cells("Ann", MARKS) == ("3", "16", "19", "marked")


def test_an_override_stays_when_the_mark_beneath_it_changes_and_says_so(group):
    group.enter("Ann", task2=1)
    group.hand_in("Ann", answer2=LOSES_3)
    assert group.mark()["Ann"]["task2"] == "1"
    assert "task2 was typed in place of 0, and is 1" in group.said


def test_a_typed_total_reaches_the_gradebook_and_a_later_mark_is_reported(group, tmp_path):
    group.enter("Ann", total=12)
    assert group.enter("Ann", written=3)["Ann"]["total"] == "12"
    assert "total was typed in place of 19, and is 12" in group.said
    (book := tmp_path / "list.csv").write_text("Ann\nBo\nCy\n")
    group.mark("--gradebook", book)
    assert (group.out / "gradebook" / "list.csv").read_text().startswith("Ann,12\n")
    assert "12 / 20</td><td><b>Your marker set this mark" in group.feedback("Ann")


def test_a_typed_automatic_mark(group):
    sheet = group.enter("Ann", automatic=10, written=2)
    assert sheet.cells("Ann", MARKS) == ("3", "10", "12", "overridden")
    assert "All the tasks</th><td>10 / 16" in group.feedback("Ann")


def test_sums_that_were_only_brought_up_to_date_are_no_overrides(group):
    group.enter("Ann", task2=1, automatic=14, written=3, total=17)
    assert group.enter("Ann", adjustment=-1).cells("Ann", "automatic total") == ("14", "16")


def test_a_total_without_the_written_mark_is_not_taken_and_says_why(group):
    assert group.enter("Ann", total=16)["Ann"]["total"] == ""
    assert "Ann (ann.ipynb), the total 16 was not taken" in group.said


def test_tasks_may_be_typed_for_work_that_could_not_be_run(group):
    group.hand_in("Ann", answer3="import os; os._exit(1)")
    group.mark()
    sheet = group.enter("Ann", task1=2, task2=3, written=1)
    assert sheet.cells("Ann", MARKS) == ("3", "5", "6", "kernel died; overridden")


def test_two_overrides_that_differ_leave_no_total(group):
    group.enter("Ann", written=3)
    group.open_sheet().type("Ann", task2=2).save("marks (1).csv")
    sheet = group.enter("Ann", task2=1)
    assert sheet.cells("Ann", MARKS) == ("CONFLICT: 1 or 2", "", "", "conflict")


@pytest.mark.parametrize(
    ("column", "text", "message"),
    [
        ("task2", "4", "task2 is 4; it must be from 0 to 3"),
        ("task2", "half", "task2 is 'half'; enter a number"),
        ("task9", "1", "has no such task"),
        ("automatic", "17", "from 0 to 16"),
        ("total", "-1", "below 0"),
    ],
)
def test_an_impossible_override_stops_the_run(group, column, text, message):
    with pytest.raises(SystemExit, match=rf"line 2 \(Ann\): .*{message}"):
        group.enter("Ann", **{column: text})


@pytest.mark.parametrize("column", ["student", "status", "out of", "details", "file"])
def test_text_in_a_column_of_the_markers_is_reported_with_where_to_put_it(group, column):
    before = group.open_sheet()["Ann"][column]
    assert group.enter("Ann", **{column: "25"})["Ann"][column] == before
    assert f"Ann (ann.ipynb), '25' under {column} was not taken" in group.said


def test_a_task_typed_in_a_sheet_with_no_revisions_is_reported(group):
    group.open_sheet().delete_column("row revision").type("Ann", task2=1).save()
    assert group.mark()["Ann"]["task2"] == "3"
    assert "Ann (ann.ipynb), marks.csv had the tasks 2, 1, 3, 3, 2, 3" in group.said


def test_every_line_with_a_bad_cell_is_named_at_once(group):
    group.open_sheet().type("Ann", written="ok").type("Cy", task1=9).save()
    with pytest.raises(SystemExit, match=r"(?s)line 2 \(Ann\).*line 4 \(Cy\)"):
        group.mark()


def test_a_total_for_an_unreadable_file_is_questioned_when_a_good_one_comes(group):
    (group.folder / "di.ipynb").write_text("{")
    group.mark()
    group.enter("di", total=5)
    group.hand_in("Di")
    assert group.mark().cells("Di", "total status") == ("5", "changed; overridden")
    assert "Di (di.ipynb), the notebook has changed" in group.said


@pytest.mark.parametrize("entered", [{"adjustment": 2}, {"task2": 1}, {"total": 15}])
def test_an_entry_for_work_that_has_changed_is_questioned_until_it_is_confirmed(group, entered):
    group.hand_in("Ann", answer2=LOSES_3)
    group.mark()
    assert "changed" not in group.enter("Ann", written=1, **entered)["Ann"]["status"]
    group.hand_in("Ann", written="Another answer.")
    for _ in range(3):
        before = group.mark()["Ann"]
        assert "was entered; check" in before["details"] and "changed (Ann)" in group.said
    after = group.enter("Ann", status="")["Ann"]
    assert "changed" not in after["status"] and after["total"] == before["total"]


def test_a_change_beneath_an_override_is_told_in_the_sheets_numbers(group):
    group.hand_in("Ann", answer2=LOSES_3)
    group.mark()
    group.enter("Ann", task1=0, task2=1)  # of 2 and 3, so 13 becomes 12
    group.hand_in("Ann")
    details = group.mark()["Ann"]["details"]
    assert "the checks of task2 now give 3, but gave 0 when your mark in task2 was" in details
    assert (
        "gave 13 and now give 16" in group.said and "automatic was 12 and is now 12" in group.said
    )
