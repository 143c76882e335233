"""Old copies and several markers: no entry is undone, and no disagreement is settled by chance."""

import itertools
import json
import shutil

import pytest
from markers import Class, ticked
from returned import LOSES_3, lay_out, zipped

NAMES = ["Ann", "Bo", "Cy"]


def test_a_sheet_left_open_keeps_what_the_page_saved_meanwhile(group):
    left_open = group.open_sheet()
    group.open_page().type("Ann", written=3, comment="Good.").save()
    group.mark()
    left_open.type("Bo", adjustment=-1).save()
    sheet = group.mark()
    assert sheet.cells("Ann", "written comment total") == ("3", "Good.", "19")
    assert sheet.cells("Bo", "adjustment status") == ("-1", "marked")


def test_an_old_sheets_automatic_marks_are_no_overrides(group):
    left_open = group.open_sheet()
    group.hand_in("Ann", answer2=LOSES_3)
    group.mark()
    left_open.save()
    assert group.mark().cells("Ann", "task2 automatic status") == ("0", "13", "marked")


def test_an_old_copy_does_not_bring_back_a_mark_that_was_corrected(group):
    first = group.open_sheet().type("Ann", written=1)
    first.save()
    group.mark()
    group.enter("Ann", written=4)
    first.save()
    assert group.mark().cells("Ann", "written status") == ("4", "marked")
    assert "Ann (ann.ipynb), marks.csv still has written 1" in group.said


@pytest.mark.parametrize("name", ["Ann", "Added"])
def test_a_change_undone_in_a_sheet_left_open_is_reported(group, name):
    left_open = group.open_sheet()
    left_open.type(name, adjustment=-2).save()
    group.mark()
    left_open.type(name, adjustment="").save()
    assert group.mark()[name]["adjustment"] == "-2"
    assert f"adjustment -2 for {name}" in group.said
    assert group.enter(name, adjustment="")[name]["adjustment"] == ""


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_one_markers_last_save_counts_in_whatever_order_the_files_arrive(group, order):
    page = group.open_page()
    files = [page.type("Ann", written=mark).download() for mark in (1, 4, 2)]
    for k in order:
        (group.out / "written-marks.json").write_text(files[k])
        sheet = group.mark()
    assert sheet.cells("Ann", "written status") == ("2", "marked")


def test_an_older_file_of_the_first_format_does_not_undo_a_newer(group):
    page = group.open_page()
    page.save_first_format("Ann", 4)
    group.mark()
    page.save_first_format("Ann", 1)
    assert group.mark()["Ann"]["written"] == "CONFLICT: 1 or 4"


def test_a_file_of_the_first_format_replaces_the_mark_that_its_page_showed(group):
    group.enter("Ann", written=2)
    group.open_page().save_first_format("Ann", 3, was=2)
    assert group.mark().cells("Ann", "written status") == ("3", "marked")


def test_any_number_of_markers_files_merge_under_any_names(group):
    group.open_page().type("Ann", written=1).save("written-marks (1).json")
    group.open_page().type("Ann", comment="Why?").type("Bo", written=2).save("from Dee.json")
    group.open_sheet().type("Cy", written=3).type("Bo", written=2).save("Copy of marks.csv")
    group.open_sheet().type("Cy", Tutor="Dee").save("marks (1).csv", delimiter=";")
    for _ in range(2):
        sheet = group.mark()
        assert sheet.column("written") == ["1", "2", "3"]
        assert (sheet["Ann"]["comment"], sheet["Cy"]["Tutor"]) == ("Why?", "Dee")
        assert set(sheet.column("status")) == {"marked"}
    assert "Recorded" not in group.said


@pytest.mark.parametrize("together", [True, False])
@pytest.mark.parametrize("settled_in", ["sheet", "page"])
def test_a_conflict_is_shown_and_counts_for_nothing_until_it_is_settled(
    group, together, settled_in, tmp_path
):
    first, second = group.open_page("Dee"), group.open_sheet()
    first.type("Ann", written=4).save()
    if not together:
        group.mark()
    second.type("Ann", written=1).save()
    (book := tmp_path / "list.csv").write_text("Ann\nBo\nCy\n")
    for _ in range(2):
        sheet = group.mark("--gradebook", book)
        assert sheet.cells("Ann", "written total status") == ("CONFLICT: 1 or 4", "", "conflict")
        assert "4 (Dee, in written-marks.json, " in group.said and "1 (marks.csv, " in group.said
    assert (group.out / "gradebook" / "list.csv").read_text().startswith("Ann,\n")
    assert "CONFLICT" not in group.feedback("Ann") and "Dee" not in group.feedback("Ann")

    opened = group.open_sheet() if settled_in == "sheet" else group.open_page()
    opened.type("Ann", written=4).save()
    assert group.mark().cells("Ann", "written total status") == ("4", "20", "marked")
    assert "Conflict" not in group.said


def test_clearing_a_mark_conflicts_with_changing_it(group):
    group.enter("Ann", written=2)
    group.open_page().type("Ann", written=3).save()
    assert group.enter("Ann", written="")["Ann"]["written"] == "CONFLICT: 3 or empty"


def test_a_conflict_of_comments_leaves_the_total_and_never_reaches_the_student(group):
    group.open_page().type("Ann", written=3, comment="Good.").save()
    sheet = group.enter("Ann", comment="Weak.")
    assert sheet.cells("Ann", "total status") == ("19", "conflict")
    group.enter("Ann", comment="CONFLICT: 'Good.'")  # only half edited
    assert "was not taken" in group.said and "Good." not in group.feedback("Ann")


def test_markers_who_agree_on_the_mark_but_not_the_ticks(group):
    group.open_page().type("Ann", [0], written=1).save("written-marks-a.json")
    group.open_page().type("Ann", [2], written=1).save("written-marks-b.json")
    row = group.mark()["Ann"]
    assert (row["total"], row["status"]) == ("17", "marked") and "ticked" in row["details"]
    assert not ticked(group.feedback("Ann"))


@pytest.mark.parametrize("sent", ["page", "marks.csv", "record.jsonl"])
def test_a_colleague_who_marks_in_a_folder_of_their_own(group, sent, tmp_path):
    theirs = Class(tmp_path / "colleague", [*NAMES, "Di"])
    theirs.mark()
    theirs.enter("Bo", written=1)
    theirs.open_page().type("Bo", written=2).type("Di", written=4).save()
    if sent == "page":
        shutil.copy(theirs.out / "written-marks.json", group.out)
    else:
        theirs.mark()
        shutil.copy(theirs.out / sent, group.out / f"their {sent}")
    group.enter("Ann", written=3)
    assert "Di" in group.said + "".join(group.open_sheet().column("student"))
    group.hand_in("Di")
    assert group.mark().column("written") == ["3", "2", "", "4"]


def test_a_colleagues_sheet_of_unknown_revision_replaces_nothing(group, tmp_path):
    theirs = Class(tmp_path / "colleague")
    theirs.mark()
    theirs.enter("Ann", adjustment=-1)
    group.enter("Ann", adjustment=-2)
    group.enter("Bo", comment="Kept.")
    shutil.copy(theirs.out / "marks.csv", group.out)
    sheet = group.mark()
    assert (sheet["Ann"]["adjustment"], sheet["Bo"]["comment"]) == ("CONFLICT: -1 or -2", "Kept.")


def test_a_sheet_with_no_revisions_is_merged_against_the_nearest(group):
    group.enter("Ann", written=1)
    old = group.open_sheet().delete_column("row revision")
    group.enter("Ann", written=2)
    group.enter("Bo", written=3)
    old.type("Cy", written=4).save()
    assert group.mark().column("written") == ["2", "3", "4"]
    old.type("Ann", written=0).save()
    assert group.mark()["Ann"]["written"] == "CONFLICT: 0 or 2"


def test_a_program_may_write_a_sheet_of_ids_and_marks_alone(group):
    id = group.open_sheet()["Ann"]["id"]
    for mark in ("1", "3"):
        (group.out / "marks.csv").write_text(f"id,written,adjustment,comment\n{id},{mark},,")
        assert group.mark().column("written") == [mark, "", ""]
    assert "Ann's written from 1 to 3" in group.said


@pytest.mark.parametrize(
    ("name", "content", "reason"),
    [
        ("written-marks.json", "", "not a file that the page saved"),
        ("written-marks.json", '{"chapter": "01_derivation", "entries": [{}]}', "not a file"),
        ("written-marks.json", '{"chapter": "02_invariants"}', "marks for 02_invariants"),
        ("written-marks.json", '{"chapter": "01_derivation", "format": 3}', "later edition"),
        ("marks (1).csv", "student,row revision\n", "no header"),
        ("jo.xlsx", "PK", "is a workbook"),
        ("old.csv", "id,written,adjustment\ns0123456789,1,", "move it over marks.csv"),
        ("tidied.csv", "student,written,adjustment\nAnn,1,", "copy its marks"),
    ],
)
def test_a_file_that_cannot_be_used_is_named_at_every_run_and_left(group, name, content, reason):
    (group.out / name).write_text(content)
    for mark in ("1", "2"):
        assert group.enter("Ann", written=mark)["Ann"]["written"] == mark
        assert name in group.said and reason in group.said
    assert (group.out / name).read_text() == content


def test_a_saved_mark_above_the_maximum_is_refused(group):
    group.open_page().type("Ann", written=5).save()
    assert group.mark()["Ann"]["written"] == "" and "a mark of 5, out of 4" in group.said


def test_the_record_only_grows_and_says_who_entered_what(group):
    path, sizes = group.out / "record.jsonl", []
    for mark in (1, 2, ""):
        before = path.read_bytes()
        group.enter("Ann", written=mark)
        assert path.read_bytes().startswith(before)
    for _ in range(2):
        group.mark()
        sizes.append(path.stat().st_size)
    assert sizes[0] == sizes[1]
    events = map(json.loads, path.read_text("utf-8").splitlines()[1:])
    entries = [event for event in events if event["kind"] == "entry"]
    assert [(e["student"], e["field"], e["value"], e["file"]) for e in entries] == [
        ("Ann", "written", value, "marks.csv") for value in (1, 2, None)
    ]


def test_the_record_alone_restores_everything(group):
    group.open_page().type("Ann", [0, 1], written=3, comment="Good.").save()
    group.open_sheet().type("Bo", task1=1, Tutor="Dee").type("Ed", adjustment=5).save()
    group.mark()
    group.hand_in("Ann", written="Another answer.")
    before = group.mark()
    for path in group.out.iterdir():
        if path.name != "record.jsonl":
            shutil.rmtree(path) if path.is_dir() else path.unlink()
    after = group.mark()
    assert (after.header, after.rows) == (before.header, before.rows)
    assert after["Ann"]["status"] == "changed" and len(ticked(group.feedback("Ann"))) == 2


def test_a_damaged_record_stops_the_run_and_the_sheet_can_begin_a_new_one(group):
    group.enter("Ann", written=3, comment="Good.", task2=1)
    path = group.out / "record.jsonl"
    path.write_bytes(path.read_bytes()[:-20])
    before = group.contents()
    with pytest.raises(SystemExit, match=r"record.jsonl: line \d+ is damaged. Restore"):
        group.mark()
    assert group.contents() == before
    path.unlink()
    assert group.mark().cells("Ann", "total comment") == ("17", "Good.")
    assert "record.jsonl is missing" in group.said


def test_a_mark_moved_to_another_row_of_a_sheet_left_open_does_not_count_twice(group):
    left_open = group.open_sheet().type("Ann", written=3).type("Cy", written=1)
    left_open.save()
    group.mark()
    left_open.type("Ann", written="").type("Bo", written=3).save()
    for _ in range(2):
        assert group.mark().column("written") == ["CONFLICT: 3 or empty", "3", "1"]
        left_open.save()
    assert group.enter("Ann", written="").column("total") == ["", "19", "17"]


def test_a_colleagues_copy_saved_over_the_sheet_raises_no_conflict(group):
    mine, theirs = group.open_sheet(), group.open_sheet()
    mine.type("Ann", written=3).type("Bo", written=2, comment="Fine.").save()
    group.mark()
    theirs.type("Ann", written=3).type("Cy", written=1).save()
    assert group.mark().column("total") == ["19", "18", "17"]


def test_every_recorded_entry_that_a_file_changes_is_listed(group):
    group.open_sheet().type("Ann", written=1, comment="A").type("Bo", written=2, total=9).save()
    group.mark().type("Ann", written=4, comment="").type("Bo", total=18).save()
    assert group.mark().column("total") == ["20", "18", ""]
    assert (
        "marks.csv changes earlier entries: Ann's written from 1 to 4; Ann's comment removed; "
        "Bo's total from 9 to the computed mark."
    ) in group.said


def test_a_download_under_another_name_is_told_where_the_marks_are(group):
    group.folder = group.folder.rename(group.folder.with_name("in (1)"))
    group.mark()
    assert f"give --out {group.out}" in group.said


def test_marks_sent_back_in_a_zip_or_a_folder_are_pointed_out(group):
    text = group.open_sheet().type("Ann", written=4).text()
    lay_out(group.out, {"from Jo/marks.csv": text, "jo.zip": zipped({"marks.csv": text})})
    group.mark()
    assert "inside from Jo are not read" in group.said and "inside jo.zip are not" in group.said
