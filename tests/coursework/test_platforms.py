"""Each platform's gradebook and zip, from totals alone. All the files and people are simulated."""

import csv
import io
import os
import re
import zipfile
from dataclasses import replace
from pathlib import PurePosixPath

import pytest
from hypothesis import given
from hypothesis import strategies as st

from coursework.files import File
from coursework.marks.exports import fill_gradebook
from coursework.platforms import uploads
from coursework.platforms.downloads import origins
from coursework.platforms.gradebooks import Gradebook
from coursework.platforms.layout import Request
from coursework.platforms.names import agree
from coursework.platforms.records import Feedback, Mark

WHEN = "attempt_2026-03-02-10-00-00"


def downloaded(totals):
    """Marks out of 20 for the files with these paths."""
    found = origins([File(PurePosixPath(path), 0, bytes) for path in totals])
    return [
        Mark(origin.name, totals[str(path)], 20, file=str(path), key=origin.key, origin=origin)
        for path, origin in found.items()
    ]


def from_moodle(totals):
    return downloaded({f"{who}_assignsubmission_file/a.ipynb": n for who, n in totals.items()})


def opened(folder, rows, column=None, delimiter=","):
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(rows)
    (folder / "book.csv").write_bytes(text.getvalue().encode())
    return Gradebook(folder / "book.csv", Request(column, 1, "assignment_01"), None)


def filled(folder, rows, marks, column=None, delimiter=","):
    """Return the cells that filling in changed, by row and heading, and what was said."""
    notes = opened(folder, rows, column, delimiter).fill(marks, folder)
    with (folder / "gradebook" / "book.csv").open(encoding="utf-8", newline="") as file:
        after = list(csv.reader(file, delimiter=delimiter))
    changes = {
        (line, after[0][k]): cell
        for line, (old, new) in enumerate(zip(rows, after, strict=True))
        for k, cell in enumerate(new)
        if line and cell != [*old, ""][k]
    }
    return changes, "\n".join(notes)


def zip_of(folder, marks, gradebook=None):
    """Return the names in the zip of feedback, and what was said."""
    feedback = [Feedback(mark.origin, [mark.origin], "page", "brief") for mark in marks]
    notes = uploads.write(feedback, gradebook and gradebook.layout, folder)
    names = [name for path in folder.glob("*.zip") for name in zipfile.ZipFile(path).namelist()]
    return names, "\n".join(notes)


# Moodle

ANN, BO = ("201", "Ann Lee", "Group A"), ("202", "Bo Wu", "Group A")
JO = ("7", "Jo Fox", "Group B")
SETTINGS = "names identity dates groups marker workflow text comments outcomes".split()
TIMES = ["-", "Montag, 2. März 2026, 10:00", "2026年 03月 2日(月曜日) 10:00", "2.3.2026 10:00"]


def worksheet(
    people, settings=("names", "comments"), word="Participant ", most="100.00", grade="", time="-"
):
    """The columns of gradingtable.php in their order, under headings in no language."""
    rows = []
    for number, name, group in people:
        optional = {
            "names": {"who": name},
            "identity": {"department": "", "phone": "5550123", "email": f"s{number}@example.org"},
            "": {"state": "Abgegeben"},
            "dates": {"opens": time, "due": time, "closes": "-"},
            "groups": {"team": group},
            "marker": {"marker": ""},
            "grade": {"mark": grade} | ({"most": most} if most else {}),
            "workflow": {"workflow": "Unbewertet"},
            "open": {"open": "Ja", "submitted": time},
            "text": {"text": "42"},
            "marked": {"marked": time if grade else "-"},
            "comments": {"remark": ""},
            "outcomes": {"outcomes": "Modelling: none"},
        }
        row = {"code": word + number}
        for setting, cells in optional.items():
            if setting in settings or setting not in SETTINGS:
                row |= cells
        rows.append(row)
    return [list(rows[0]), *(list(row.values()) for row in rows)]


@given(
    settings=st.sets(st.sampled_from(SETTINGS)),
    word=st.sampled_from(["Participant ", "Participant", "Teilnehmer/in", "Osallistuja ", "学员"]),
    most=st.sampled_from(["100.00", "100,00", "100", "100,000"]),
    grade=st.sampled_from(["", "50"]),
    time=st.sampled_from(TIMES),
    people=st.sampled_from([[ANN], [ANN, BO, JO]]),
    delimiter=st.sampled_from(",;\t"),
    column=st.sampled_from([None, "mark"]),
)
def test_any_worksheet_gets_a_scaled_mark_and_its_comment(
    tmp_path_factory, settings, word, most, grade, time, people, delimiter, column
):
    if "names" not in settings:
        settings -= {"identity"}
    rows = worksheet(people, settings, word, most, grade, time)
    (mark,) = from_moodle({"Ann Lee_201" if "names" in settings else "Participant_201": 19})
    marks = [replace(mark, comment="Good.")]
    changes, said = filled(tmp_path_factory.mktemp("w"), rows, marks, column, delimiter)
    comment = {(1, "remark"): "<p>Good.</p>"} if "comments" in settings else {}
    assert changes == {(1, "mark"): "95"} | comment
    assert ("no column for comments" in said) == (not comment)


@pytest.mark.parametrize(
    ("most", "delimiter", "written"),
    [
        ("100,00", ",", "97,5"),
        ("100.00", ",", "97.5"),
        ("100", ",", "97.5"),
        # A spreadsheet wrote these, and an English Moodle would read 97,5 as 97.
        ("100", ";", "97.5"),
        ("100,00", ";", "97.5"),
    ],
)
def test_moodle_gets_a_comma_only_if_it_wrote_one(most, delimiter, written, tmp_path):
    marks = from_moodle({"Ann Lee_201": 19.5})
    changes, _ = filled(tmp_path, worksheet([ANN], most=most), marks, delimiter=delimiter)
    assert changes == {(1, "mark"): written}


@pytest.mark.parametrize("settings", [["names"], SETTINGS])
@pytest.mark.parametrize("column", [None, "mark"])
@pytest.mark.parametrize(
    ("most", "message"),
    [
        ("Fail\nPass", r"on a scale \(Fail, Pass\).*Point"),
        ("1\n2\n3", r"on a scale \(1, 2, 3\)"),
        (None, "no maximum grade.*Point"),
        ("0,00", "no maximum grade"),
    ],
)
def test_a_worksheet_without_points_is_refused(settings, column, most, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        opened(tmp_path, worksheet([ANN], settings, "Osallistuja ", most), column)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda rows: [["Marks; March"], *rows], "delete the rows above"),
        (lambda rows: [row[::-1] for row in rows], "no maximum grade"),
        (lambda rows: rows[1:], "without its headings"),
        (lambda rows: [rows[1], rows[0], rows[2]], "without its headings"),
        (lambda rows: [row[:4] for row in rows], "no maximum grade"),
        (lambda rows: [*rows[:2], [*rows[2], "x"]], "row 3 has more cells"),
    ],
)
def test_an_edited_worksheet_is_never_taken_for_a_class_list(edit, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        opened(tmp_path, edit(worksheet([ANN, BO], word="Teilnehmer/in")))


def test_an_english_worksheet_may_have_its_columns_moved(tmp_path):
    rows = [["Maximum Grade", "Grade", "Status", "Full name", "Identifier"]]
    rows += [["100.00", "", "Submitted", "Ann Lee", "Participant 201"]]
    assert filled(tmp_path, rows, from_moodle({"Ann Lee_201": 19}))[0] == {(1, "Grade"): "95"}


def test_marks_go_into_no_other_column_of_a_worksheet(tmp_path):
    with pytest.raises(ValueError, match="which of these is for the marks: mark$"):
        opened(tmp_path, worksheet([ANN]), "remark")


def test_a_class_list_is_not_taken_for_a_worksheet(tmp_path):
    rows = [["Number", "Name", "Born", "Tutor", "Year", "Last seen"]]
    rows += [
        [f"s00{k}", name, "01/02/2005", "", "2", "2/3/26 10:00"] for k, name in enumerate("AB")
    ]
    changes, said = filled(tmp_path, rows, [Mark("B", 19, 20)])
    assert changes == {(2, "assignment_01"): "19"} and "out of 20" in said


@pytest.mark.parametrize("settings", [["groups"], ["names", "groups"], SETTINGS])
@pytest.mark.parametrize(
    ("group", "download"),
    [
        ("Group A", "Group A_7"),
        ("Default group", "Default group"),
        ("R&D_team 1/2", "Ramp;D team 12_7"),
        ("7", "7_7"),
        ("Participants", "Participants_7"),
        ("Jo", "Jo_7"),
    ],
)
def test_a_groups_mark_goes_to_its_members(settings, group, download, tmp_path):
    rows = worksheet([JO, ("201", "Ann Lee", group), ("202", "Bo Wu", group)], settings)
    marks = from_moodle({download: 19})
    assert filled(tmp_path, rows, marks)[0] == {(2, "mark"): "95", (3, "mark"): "95"}
    assert (tmp_path / "nothing-handed-in.txt").read_text().count("\n") == 1
    names, said = zip_of(tmp_path, marks, opened(tmp_path, rows))
    assert not names and "has no feedback for" in said


def test_older_group_work_has_a_copy_for_each_member(tmp_path):
    rows = worksheet([ANN, BO, JO], ["names", "groups"])
    marks = from_moodle({"Group A-Ann Lee_201": 19, "Group A-Bo Wu_202": 18})
    assert filled(tmp_path, rows, marks)[0] == {(1, "mark"): "95", (2, "mark"): "90"}
    assert len(zip_of(tmp_path, marks, opened(tmp_path, rows))[0]) == 2


@pytest.mark.parametrize(
    ("download", "settings"),
    [
        ("Group C_7", ["names", "groups"]),
        ("Group C_7", ["groups"]),
        ("Group A_7", ["names"]),
        ("Group A_7", []),
        ("7_7", ["names"]),
        ("Al Roy_7", ["names"]),
    ],
)
def test_a_number_alone_gives_neither_mark_nor_feedback(download, settings, tmp_path):
    rows, marks = worksheet([ANN, JO], settings), from_moodle({download: 19})
    changes, said = filled(tmp_path, rows, marks)
    assert not changes and "No mark was entered" in said
    assert not zip_of(tmp_path, marks, opened(tmp_path, rows))[0]


def test_groups_whose_files_have_one_name_get_no_mark(tmp_path):
    rows = worksheet([("1", "Ann", "Lab 1/2"), ("2", "Bo", "Lab 12")], ["names", "groups"])
    changes, said = filled(tmp_path, rows, from_moodle({"Lab 12_7": 19}))
    assert not changes and "more than one group" in said


def test_a_member_with_work_of_their_own_is_in_doubt_but_not_the_rest(tmp_path):
    marks = [*from_moodle({"Group A_7": 19}), Mark("Bo Wu", 10, 20, file="late.ipynb")]
    changes, said = filled(tmp_path, worksheet([ANN, BO], ["names", "groups"]), marks)
    assert changes == {(1, "mark"): "95"} and "Bo Wu, Abgegeben in Group A" in said


def test_a_groups_feedback_waits_for_the_worksheet(tmp_path):
    marks = from_moodle({"Group A_8": 19})
    names, said = zip_of(tmp_path, marks)
    assert not names and "give the worksheet" in said
    book = opened(tmp_path, worksheet([ANN, JO], ["names", "groups"]))
    names, said = zip_of(tmp_path, marks, book)
    assert "worksheet before that zip" in said
    assert names == ["Group A_8_assignsubmission_file_/feedback.html"]


def test_a_worksheets_own_word_shows_blind_marking(tmp_path):
    rows = worksheet([ANN], ["groups"], word="Osallistuja ")
    assert filled(tmp_path, rows, from_moodle({"Osallistuja_201": 19}))[0] == {(1, "mark"): "95"}


@pytest.mark.parametrize(("total", "written", "note"), [(21, "100", "no more"), (-1, "0", "below")])
def test_a_mark_is_kept_in_moodles_range_with_a_note(total, written, note, tmp_path):
    changes, said = filled(tmp_path, worksheet([ANN]), from_moodle({"Ann Lee_201": total}))
    assert changes == {(1, "mark"): written} and note in said


# Blackboard


def grade_centre(*headings, usernames=("al",)):
    header = ["Last Name", "First Name", "Username", "Total [Total Pts: up to 1,499 Score] |1"]
    people = [["L", "F", username, "", *[""] * len(headings)] for username in usernames]
    return [[*header, *headings], *people]


@pytest.mark.parametrize(
    ("heading", "written"),
    [
        ("Flu [25%] [Total Pts: 100 Score] |9", "95"),
        ("Assignment 1 [Week: 3] (10 hours) [Total Pts: 40 Score] |9", "38"),
        ("Catching up to speed [Total Pts: 2.5 Score] |9", "2.38"),
        ("Flu [Total Pts: 1,000 Score] |9", "950"),
        ("Flu [Total Pts: 40] |9", "38"),
        ("Flu [Total Pts: 40 Score]", "38"),
        ("Flu [Total Pts: 40 Percentage] |9", "95"),
        ("Flu [Puntos: 40 Porcentaje] |9", "95"),
        ("Flu [Puntos: 40,0 Puntuación] |9", "38"),
        ("Flu [25%] |9", "19"),
        ("Flu [Total Pts: 0 Score] |9", "19"),
    ],
)
def test_blackboards_scale_is_that_of_the_last_brackets(heading, written, tmp_path):
    changes, said = filled(tmp_path, grade_centre(heading), downloaded({f"F_al_{WHEN}_a": 19}))
    assert changes == {(1, heading): written}
    assert ("gives no maximum" in said) == (written == "19")


@pytest.mark.parametrize("display", ["Letter", "Text", "Complete/Incomplete", "Letter +/- 2"])
def test_a_blackboard_column_that_takes_no_number_is_refused(display, tmp_path):
    with pytest.raises(ValueError, match=f'takes "{re.escape(display)}".*Primary Display to Score'):
        opened(tmp_path, grade_centre(f"Flu [Total Pts: 100 {display}] |9"))


def test_points_that_may_be_one_or_a_thousand_are_refused(tmp_path):
    with pytest.raises(ValueError, match="unclear"):
        opened(tmp_path, grade_centre("Flu [Puntos: 1.000 Puntuación] |9"))


@pytest.mark.parametrize(
    ("column", "titles", "expected"),
    [
        ("flu", ["Flu essay", "Flu"], 1),
        ("40", ["Flu", "Quiz 40"], 1),
        (None, ["Assignment 1.5", "Assignment 1 [25%]", "Assignment 10"], 1),
    ],
)
def test_a_column_is_chosen_by_its_title(column, titles, expected, tmp_path):
    headings = [f"{title} [Total Pts: 40 Score] |9" for title in titles]
    marks = downloaded({f"F_al_{WHEN}_a": 19})
    changes, _ = filled(tmp_path, grade_centre(*headings), marks, column)
    assert changes == {(1, headings[expected]): "38"}


@pytest.mark.parametrize(
    ("labels", "listed", "expected"),
    [
        (["Flu_s_cd", "Flu_s_ef"], ["cd", "s_cd", "s_ef"], {2: "19", 3: "18"}),
        (["Flu_s_cd", "Flu_ef", "Flu_gh"], ["cd", "ef", "gh"], {2: "18", 3: "17"}),  # s_cd has left
        (["Flu_s_cd"], ["cd", "s_cd"], {}),
    ],
)
def test_the_end_of_a_username_is_not_another_students(labels, listed, expected, tmp_path):
    rows = grade_centre("Flu [Total Pts: 20 Score] |9", usernames=listed)
    marks = downloaded({f"{label}_{WHEN}_a": 19 - k for k, label in enumerate(labels)})
    changes, _ = filled(tmp_path, rows, marks)
    assert {line: cell for (line, _), cell in changes.items()} == expected


# Canvas


def export(*people, points="10.00"):
    header = ["Student", "ID", "SIS Login ID", "Section", "Flu (70)", "Current Score (2026)"]
    rows = [[name, id, f"u{id}", "A", grade, ""] for name, id, grade in people]
    return [header, ["    Points Possible", "", "", "", points, "(read only)"], *rows]


@pytest.mark.parametrize(
    ("name", "upload"),
    [
        ("van_der_Berg, Ann", "van_der_bergann_11_90_my_work.ipynb"),
        ("O_Neil, Zoë", "o_neilzoë_LATE_11_90_2_3_a.ipynb"),
        ("Student_1", "student_1_11_90_a.ipynb"),
        ("20261234", "20261234_11_90_a.ipynb"),
    ],
)
def test_canvas_names_with_underscores_and_digits(name, upload, tmp_path):
    rows = export((name, "11", ""), ("Wu, Bo", "1", ""), ("Fox, Jo", "90", ""))
    assert filled(tmp_path, rows, downloaded({upload: 19}))[0] == {(2, "Flu (70)"): "9.5"}


@given(
    name=st.from_regex(r"[b-d]{2,4}(_[b-dé]{1,3}){0,2}\d?|[1-9]\d{3}", fullmatch=True),
    late=st.sampled_from(["", "LATE_"]),
    own=st.sampled_from(["a", "my_work", "2_3_a", "20261234_x", "link", "my_links"]),
)
def test_canvass_importer_finds_the_student_and_the_file(tmp_path_factory, name, late, own):
    marks = downloaded({f"{name}_{late}4011_90123_{own}.ipynb": 19})
    (member,), _ = zip_of(tmp_path_factory.mktemp("c"), marks)
    parts = member.split("_")  # as in infer_comment_context_from_filename
    assert [part for part in parts if part.isdigit()][:2] == ["4011", "90123"]
    assert not parts[-1].startswith("link") and member.endswith(".ipynb")


@pytest.mark.parametrize("own", ["90_a.pdf", "90_a.docx", "90_a", "text.html", "link.html"])
def test_canvas_gets_no_feedback_that_would_not_open(own, tmp_path):
    names, said = zip_of(tmp_path, downloaded({f"lee_11_{own}": None}))
    assert not names and "no feedback for lee (canvas:11)" in said


@pytest.mark.parametrize(
    "edit",
    [
        lambda row: [cell.replace(" ", "\N{NO-BREAK SPACE}") for cell in row],
        lambda row: [cell.replace("11", "11.0") for cell in row],
        lambda row: row[::-1],
        lambda row: row[1:],
    ],
)
def test_an_edited_export_keeps_its_scale(edit, tmp_path):
    rows = [edit(row) for row in export(("Lee, Ann", "11", ""))]
    changes, _ = filled(tmp_path, rows, downloaded({"leeann_11_90_a.ipynb": 19}))
    assert list(changes.values()) == ["9.5"]


def test_a_canvas_group_is_named_by_the_lecturer(tmp_path):
    rows = export(("Lee, Ann", "11", ""), ("Wu, Bo", "12", ""))
    (mark,) = downloaded({"groupa_11_90_a.ipynb": 19})
    changes, said = filled(tmp_path, rows, [mark])
    assert not changes and "gives to Lee, Ann" in said and "semicolons" in said
    changes, _ = filled(tmp_path, rows, [replace(mark, list_id="11; U12")])
    assert changes == {(2, "Flu (70)"): "9.5", (3, "Flu (70)"): "9.5"}
    changes, said = filled(tmp_path, rows, [replace(mark, list_id="11; 13")])
    assert not changes and "'13', which is not on the list" in said


@pytest.mark.parametrize(("points", "written"), [("1,000.00", "950"), ("1.000,00", "950")])
def test_canvass_points_may_have_thousands(points, written, tmp_path):
    rows = export(("Lee, Ann", "11", ""), points=points)
    changes, _ = filled(tmp_path, rows, downloaded({"leeann_11_90_a.ipynb": 19}))
    assert changes == {(2, "Flu (70)"): written}


@pytest.mark.parametrize(
    ("grade", "total", "note"), [("EX", 19, "excused"), ("N/A", 19, "N/A"), ("7", None, "7 stays")]
)
def test_a_cell_that_is_left_alone_is_reported(grade, total, note, tmp_path):
    marks = downloaded({"leeann_11_90_a.ipynb": total})
    changes, said = filled(tmp_path, export(("Lee, Ann", "11", grade)), marks)
    assert not changes and note in said and "marks for 0" in said


# Any list


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("leeann", "Lee, Ann Marie", True),
        ("Zoe OBrien", "Zoë O'Brien", True),
        ("?wi?tek", "Świątek", True),
        ("??????", "Иванова", True),
        ("Петрова", "Иванова", False),
        ("Group A", "Student A", False),
        ("Student 1", "Student 2", False),
        ("Ann Lee", "Ann Leeson", False),
    ],
)
def test_which_names_agree(first, second, expected):
    assert agree(first, second) == agree(second, first) == expected


@pytest.mark.parametrize(
    ("signature", "is_given"),
    [("", True), ("Chris", True), ("Christopher Wu", True), ("Ann Lee", False), ("Jo Fox", False)],
)
def test_a_mistyped_student_number_gives_nobody_the_mark(signature, is_given, tmp_path):
    rows = [["Name", "Number"], ["Ann Lee", "1234"], ["Christopher Wu", "1235"]]
    mark = Mark(signature or "1235", 19, 20, file="1235.ipynb", signature=signature, label="1235")
    changes, said = filled(tmp_path, rows, [mark])
    assert changes == ({(2, "assignment_01"): "19"} if is_given else {})
    assert ("gives to Christopher Wu" in said) != is_given


def test_a_list_of_nobody_is_refused(tmp_path):
    with pytest.raises(ValueError, match="lists nobody"):
        opened(tmp_path, [["Identifier", "Full name", "Grade", "Maximum Grade"]])


def test_a_row_with_several_statuses_is_still_outranked(tmp_path):
    row = {"student": "Ann Lee", "out of": 20, "file": "a.ipynb"}
    statuses = {"file missing; conflict": 1, "conflict; superseded": 2, "marked": 3}
    rows = [(row | {"status": status, "total": n}, None) for status, n in statuses.items()]
    fill_gradebook(opened(tmp_path, [["Ann Lee"]]), rows, tmp_path)
    assert (tmp_path / "gradebook" / "book.csv").read_text() == "Ann Lee,3\n"


# The files that are left behind


def test_a_zip_with_nothing_to_hold_is_not_left_behind(tmp_path):
    assert zip_of(tmp_path, from_moodle({"Ann Lee_201": 19}))[0]
    names, said = zip_of(tmp_path, [])
    assert not names and "out of date" in said


def test_two_sections_gradebooks_stay_until_the_marks_change(tmp_path):
    def fill(name, total):
        (tmp_path / name).write_text("Ann Lee\n")
        book = Gradebook(tmp_path / name, Request(None, 1, ""), None)
        said = "\n".join(book.fill([Mark("Ann Lee", total, 20)], tmp_path))
        return sorted(path.name for path in tmp_path.glob("gradebook/*.csv")), said

    fill("a.csv", 19)
    assert fill("b.csv", 19)[0] == ["a.csv", "b.csv"]
    assert fill("b.csv", 18)[0] == ["b.csv", "out-of-date-a.csv"]
    # A file of the lecturer's, or of an earlier release, is never moved.
    assert "own-filled.csv" in fill("gradebook/own.csv", 18)[0]
    names, said = fill("b.csv", 17)
    assert "own.csv" in names and "own.csv was not filled in by this run" in said


def test_a_failed_write_leaves_the_earlier_files_whole(tmp_path, monkeypatch):
    book, marks = opened(tmp_path, worksheet([ANN])), from_moodle({"Ann Lee_201": 19})
    book.fill(marks, tmp_path)
    zip_of(tmp_path, marks)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}

    def locked(*_):
        raise PermissionError

    monkeypatch.setattr(os, "replace", locked)
    marks = from_moodle({"Ann Lee_201": 1, "Bo Wu_202": 2})
    for write in (lambda: book.fill(marks, tmp_path), lambda: zip_of(tmp_path, marks)):
        with pytest.raises(ValueError, match="close it and mark again"):
            write()
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before
