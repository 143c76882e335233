"""Marks stay with the student and the assignment that they were given for."""

import shutil
from pathlib import Path

import pytest
from markers import Class
from returned import lay_out, marked, marks_of, notebook

STORED = Path(__file__).with_name("stored")
ENTERED = "written adjustment comment"


def test_a_new_student_under_an_old_file_name_inherits_nothing(group):
    left_open, page = group.enter("Ann", written=4, adjustment=-2), group.open_page()
    group.hand_in("Di", "ann.ipynb", written="The answer of Ann.")
    group.mark()
    assert "ann.ipynb now holds the work of Di" in group.said
    left_open.type("Ann", task1=1).save()
    page.type("Ann", comment="For Ann.").save()
    sheet = group.mark()
    assert sheet.cells("Di", f"{ENTERED} task1") == ("", "", "", "2")
    assert sheet.cells("Ann", f"{ENTERED} task1") == ("4", "-2", "For Ann.", "1")
    assert sheet["Ann"]["status"].startswith("file missing")

    group.hand_in("Ann", "late.ipynb")
    assert group.mark().cells("Ann", "total file") == ("17", "late.ipynb")


@pytest.mark.parametrize(("before", "after"), [("x7", "Di"), ("", "Di"), ("Di", "")])
def test_nor_when_a_name_is_only_that_of_the_file(group, before, after):
    group.hand_in(before, "x7.ipynb")
    group.mark()
    group.enter(before or "x7", adjustment=-2)
    group.hand_in(after, "x7.ipynb")
    assert group.mark()[after or "x7"]["adjustment"] == ""
    assert "x7.ipynb now holds the work of" in group.said


def test_a_readable_file_takes_the_row_of_the_unreadable_one_that_it_replaces(group):
    lay_out(group.folder, {"x7.ipynb": "{"})
    group.mark()
    group.enter("x7", comment="Send it again.")
    group.hand_in("Di", "x7.ipynb")
    assert group.mark()["Di"]["comment"] == "Send it again."


def test_a_new_student_inherits_nothing_from_the_second_edition(tmp_path, shared_graders):
    shutil.copytree(STORED / "15dc4b6" / "returned-marks", tmp_path / "in-marks")
    group = Class(tmp_path, [])
    group.hand_in("Student G", "b.ipynb")
    sheet = group.mark()
    assert sheet.cells("Student G", ENTERED) == ("", "", "")
    assert sheet.cells("Student B", ENTERED) == ("2.5", "-1", "")


def test_marks_follow_two_students_whose_files_exchange_names(group):
    group.open_sheet().type("Ann", written=1).type("Bo", written=2).save()
    group.mark()
    group.hand_in("Ann", "bo.ipynb")
    group.hand_in("Bo", "ann.ipynb")
    sheet = group.mark()
    assert (sheet["Ann"]["written"], sheet["Bo"]["written"], len(sheet.rows)) == ("1", "2", 3)


@pytest.mark.parametrize("name", ["ANN", "Ann Lee", ""])
def test_a_student_who_signs_a_resubmission_differently_keeps_their_row(group, name):
    group.enter("Ann", adjustment=-2)
    group.hand_in(name, "ann.ipynb")
    assert group.mark().column("adjustment") == ["-2", "", ""]
    assert "the notebook has changed" in group.said


def test_an_unsigned_notebook_under_the_handouts_name_is_nobodys_resubmission(group):
    group.hand_in("", "assignment_01.ipynb", written="One.")
    group.mark()
    group.enter("assignment_01", adjustment=-2)
    group.hand_in("", "assignment_01.ipynb", written="Another.")
    sheet = group.mark()
    rows = list(zip(sheet.column("status"), sheet.column("adjustment"), strict=True))
    assert [row for row in rows if row[1]] == [("file missing", "-2")]


def test_a_namesake_does_not_get_the_entries_of_one_whose_file_has_gone(group):
    group.enter("Ann", adjustment=-2)
    group.hand_in("Ann", "other/work.ipynb", written="The other Ann's.")
    group.mark()
    (group.folder / "ann.ipynb").unlink()
    sheet = group.mark()
    found = dict(zip(sheet.column("file"), sheet.column("adjustment"), strict=True))
    assert (found["ann.ipynb"], found["other/work.ipynb"]) == ("-2", "")


def test_an_old_copy_reaches_an_added_row_after_its_student_has_handed_in(group):
    left_open = group.enter("Dy", comment="Ill.")
    group.enter("Dy", student="Di")
    group.hand_in("Di")
    group.mark()
    left_open.type("Dy", adjustment=-1).save()
    sheet = group.mark()
    assert sheet.cells("Di", "automatic adjustment comment") == ("16", "-1", "Ill.")
    assert len(sheet.rows) == 4


@pytest.mark.parametrize("deleted", [[], [".results"], [".results", "marks.csv"]])
def test_another_assignment_is_not_marked_into_the_same_folder(group, deleted):
    group.enter("Ann", written=3)
    for name in deleted:
        shutil.rmtree(group.out / name) if name == ".results" else (group.out / name).unlink()
    with pytest.raises(SystemExit, match="holds the marks of 01_derivation"):
        group.mark(chapter="2")


@pytest.mark.parametrize("release", ["387ba66", "15dc4b6"])
def test_nor_into_that_of_an_earlier_edition_without_its_cache(release, tmp_path):
    shutil.copytree(STORED / release, tmp_path, dirs_exist_ok=True)
    shutil.rmtree(tmp_path / "returned-marks" / ".results")
    with pytest.raises(SystemExit, match="holds the marks of 01_derivation"):
        marked(tmp_path / "returned", chapter="2")


def test_a_folder_with_no_entries_and_no_sheet_may_be_used_again(group):
    (group.out / "marks.csv").unlink()
    assert set(group.mark(chapter="2").column("status")) == {"wrong file"}


def test_another_assignments_sheet_is_refused_although_its_ids_are_the_same(group, tmp_path):
    other = lay_out(tmp_path / "other", {"ann.ipynb": notebook("02_invariants")})
    assert marked(other, chapter="2")["ann.ipynb"]["id"] == group.open_sheet()["Ann"]["id"]
    shutil.copy(marks_of(other) / "marks.csv", group.out)
    with pytest.raises(SystemExit, match="another assignment's sheet"):
        group.mark()


@pytest.mark.parametrize("sent", ["written-marks.json", "marks.csv", "record.jsonl"])
def test_another_classs_files_give_nobody_a_mark(group, sent, tmp_path):
    other = Class(tmp_path / "other", [])
    other.hand_in("Di", "ann.ipynb")
    other.mark()
    other.enter("Di", adjustment=-1)
    other.open_page().type("Di", written=1).save()
    shutil.copy(other.out / sent, group.out / f"other {sent}")
    assert group.mark().cells("Ann", ENTERED) == ("", "", "")
    assert f"other {sent}" in group.said


def test_feedback_survives_a_change_of_case_where_case_is_ignored(group, monkeypatch):
    def unlink_in_any_case(path, missing_ok=False, real=Path.unlink):
        for other in list(path.parent.iterdir()):
            if other.name.lower() == path.name.lower():
                real(other)

    monkeypatch.setattr(Path, "unlink", unlink_in_any_case)
    group.hand_in("ANN")
    group.mark()
    assert "Feedback for ANN" in group.feedback("ANN")


def test_namesakes_who_were_taken_for_one_are_reported_and_can_be_parted(group):
    group.hand_in("Wei", "assignment_01 (2).ipynb", written="The first Wei's.")
    group.mark()
    group.enter("Wei", written=3)
    group.hand_in("Wei", "assignment_01 (3).ipynb", written="The second Wei's.")
    group.mark()
    assert "(3).ipynb is taken for Wei's later version of assignment_01 (2).ipynb" in group.said
    (group.folder / "second").mkdir()
    (group.folder / "assignment_01 (3).ipynb").rename(group.folder / "second" / "work.ipynb")
    sheet = group.mark()
    found = dict(zip(sheet.column("file"), sheet.column("written"), strict=True))
    assert (found["assignment_01 (2).ipynb"], found["second/work.ipynb"]) == ("3", "")
