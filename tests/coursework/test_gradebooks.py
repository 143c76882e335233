"""Back to the platform. The files are simulated, in the formats of docs/platforms.md."""

import csv
import io
import re
import shutil
import zipfile

import nbformat
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markers import Class
from returned import LOSES_3, enter, lay_out, marked, marks_of, notebook, signed, zipped

from coursework.platforms.table import Table

pytestmark = pytest.mark.usefixtures("shared_graders")
FULL, PART = notebook(), notebook(answer2=LOSES_3)  # with 3.5 for the essay, 19.5 and 16.5
WHEN = "attempt_2026-03-02-10-00-00"


def round_trip(tmp_path, files, gradebook, *options, encoding="utf-8"):
    """Mark a zip, enter the written marks, mark again, and return the gradebook as filled in."""
    lay_out(tmp_path, {"in.zip": zipped(files), "book.csv": gradebook.encode(encoding)})
    rows = marked(folder := tmp_path / "in.zip", by="id")
    enter(folder, {name: {"written": "3.5", "comment": "a < b"} for name in rows}, by="id")
    marked(folder, "--gradebook", tmp_path / "book.csv", *options, by="id")
    out = marks_of(folder)
    absent = (out / "nothing-handed-in.txt").read_text("utf-8").splitlines()
    return (out / "gradebook" / "book.csv").read_bytes().decode(encoding), absent, out


def test_moodles_worksheet_and_feedback(tmp_path):
    sheet = (
        '\ufeffIdentifier,Status,Grade,"Maximum Grade","Last modified (grade)",'
        '"Feedback comments"\n"Participant 201",Submitted,{},100.00,-,{}\n'
        '"Participant 2010","No submission",,100.00,-,\n'
        '"Participant 202",Submitted,{},100.00,-,{}\n'
    )
    files = {
        "Participant_201_assignsubmission_file/Ann Lee.ipynb": signed("Ann Lee", written="By Ann."),
        "Participant_202_assignsubmission_file/a.ipynb": PART,
    }
    filled, absent, out = round_trip(tmp_path, files, sheet.format(*[""] * 4))
    assert filled == sheet.format(97.5, "<p>a &lt; b</p>", 82.5, "<p>a &lt; b</p>")
    assert absent == ["Participant 2010, No submission, -"]
    archive = zipfile.ZipFile(out / "feedback-for-moodle.zip")
    # Moodle's importer splits a folder's name at underscores, into name, id and plugin.
    folders = [name.split("/")[0].split("_", 4)[1:4] for name in archive.namelist()]
    assert folders == [[number, "assignsubmission", "file"] for number in ("201", "202")]
    assert "16.5 / 20" in archive.read(archive.namelist()[1]).decode()
    for path in [*out.glob("*.*ml"), *out.glob("*/*.html"), out / "marks.csv"]:
        assert "Ann" not in path.name + path.read_text("utf-8").replace("Any", ""), path


def test_group_work_on_a_german_moodle(tmp_path, capsys):
    sheet = (
        "ID,Name,Status,Gruppe,Bewertung,Bestwertung,Änderbar,Abgabe,Bewertet,Kommentar\n"
        'Teilnehmer/in7,Jo Fox,Keine Abgabe,Gruppe C,,"100,00",Ja,-,-,\n'
        'Teilnehmer/in20,Ann Lee,Abgegeben,Gruppe A,{0},"100,00",Ja,-,-,{2}\n'
        'Teilnehmer/in21,Bo Wu,Abgegeben,Gruppe A,{0},"100,00",Ja,-,-,{2}\n'
        'Teilnehmer/in22,Al Roy,Abgegeben,Gruppe B,{1},"100,00",Ja,-,-,{2}\n'
    )
    files = {
        "Gruppe A_7_assignsubmission_file/a.ipynb": FULL,
        "Gruppe B_8_assignsubmission_file/a.ipynb": PART,
    }
    filled, absent, out = round_trip(tmp_path, files, sheet.format("", "", ""))
    assert filled == sheet.format('"97,5"', '"82,5"', "<p>a &lt; b</p>")
    assert absent == ["Teilnehmer/in7, Jo Fox, Keine Abgabe"]
    archive = zipfile.ZipFile(out / "feedback-for-moodle.zip")
    assert archive.namelist() == ["Gruppe B_8_assignsubmission_file_/feedback.html"]
    assert "no feedback for Gruppe A (moodle:7)" in capsys.readouterr().out


def test_canvas_feedback_opens_or_the_lecturer_is_told(tmp_path, capsys):
    first = {"lee_11_90_a.pdf": "%PDF", "wu_12_91_a.pdf": "%PDF", "wu_12_92_a.html": "<p>"}
    first |= {"fox_13_93_a.ipynb": FULL, "roy_14_94_a.pdf": "%PDF", "roy_14_95_a.ipynb": FULL}
    lay_out(tmp_path, {"in.zip": zipped(first), "late.zip": zipped({"fox_13_99_b.docx": "x"})})
    marked(folder := tmp_path / "in.zip", tmp_path / "late.zip")
    archive = zipfile.ZipFile(marks_of(folder) / "feedback-for-canvas.zip")
    assert archive.namelist() == ["roy_14_95_a.ipynb", "wu_12_92_a.html"]
    assert "no feedback for fox (canvas:13), lee (canvas:11)" in capsys.readouterr().out


def test_a_gradebook_is_set_aside_once_the_marks_change_without_it(tmp_path, capsys):
    _, _, out = round_trip(tmp_path, {"a.ipynb": signed("Ann Lee")}, "Ann Lee\n")
    marked(folder := tmp_path / "in.zip")
    assert (out / "gradebook" / "book.csv").read_text() == "Ann Lee,19.5\n"
    enter(folder, {"a.ipynb": {"adjustment": "-2"}})
    marked(folder)
    assert [path.name for path in out.glob("gradebook/*.csv")] == ["out-of-date-book.csv"]
    assert not (out / "nothing-handed-in.txt").exists()
    assert "The marks have changed since" in capsys.readouterr().out


def test_canvass_gradebook_and_feedback(tmp_path):
    sheet = (
        "Student,ID,SIS User ID,Section,Assignment 1 (70),Assignment 11 (71),Current Score\r\n"
        ",,,,Manual Posting,,\r\n    Points Possible,,,,20.00,10.00,(read only)\r\n"
        '"Lee, Ann",12,007,A,{},9.00,90\r\n"Lee, Ann",11,008,A,{},,\r\n"Wu, Bo",13,009,B,,,\r\n'
    )
    files = {"leeann_11_90_a.ipynb": FULL, "leeann_LATE_12_91_w.zip": zipped({"a.ipynb": PART})}
    filled, absent, out = round_trip(tmp_path, files, sheet.format("", ""))
    assert (filled, absent) == (sheet.format(16.5, 19.5), ["Wu, Bo, 13, 009"])
    archive = zipfile.ZipFile(out / "feedback-for-canvas.zip")
    assert archive.namelist() == list(files)
    nbformat.validate(letter := nbformat.reads(archive.read("leeann_11_90_a.ipynb").decode(), 4))
    assert "19.5 / 20" in letter.cells[0].source and "\n" not in letter.cells[0].source


def test_blackboards_grade_centre(tmp_path):
    heads = "Last Name", "First Name", "Username", "Total [Total Pts: up to 50 Score] |8"
    heads += "Flu [Total Pts: 40 Score] |9", "Essay [Total Pts: 10 Score] |10"
    rows = [
        heads,
        ("Ré", "A", "s_cd", "", "{}", ""),
        ("X", "B", "s_ef", "", "{}", "7"),
        ("Y", "C", "cd_", "", "", ""),
    ]
    sheet = "".join("\t".join(f'"{cell}"' for cell in row) + "\n" for row in rows)
    files = {f"Flu_s_cd_{WHEN}_a.ipynb": FULL, f"Flu_s_ef_{WHEN}_a.ipynb": PART}
    before = sheet.format("Needs Grading", "")
    with pytest.raises(SystemExit, match=r"--column which.*Flu.*Essay"):
        round_trip(tmp_path, files, before, encoding="utf-16")
    filled, absent, _ = round_trip(tmp_path, files, before, "--column", "flu", encoding="utf-16")
    assert (filled, absent) == (sheet.format(39, 33), ["Y, C, cd_"])


def test_a_class_list_gets_only_the_marks_that_are_certain(tmp_path, capsys):
    sheet = "Surname;First name;Number{}\nO'Neill;Zoë;001234{}\nWu;Bo;001235{}\n"
    sheet += "Lee;Ann;1\nLee;Ann;2\nFox;Jo;3\n"
    files = {"a.ipynb": signed("zoe oneill"), "assignment_01_001235_x.ipynb": PART}
    files |= {"b.ipynb": signed("Ann Lee"), "c.ipynb": signed("Nobody Known")}
    filled, absent, _ = round_trip(tmp_path, files, sheet.format("", "", ""))
    expected = sheet.format(";assignment_01", ";19,5", ";16,5")
    assert filled == re.sub(r"(?m)(;[123])$", r"\1;", expected)  # the rest get an empty cell
    assert absent == ["Lee, Ann, 1", "Lee, Ann, 2", "Fox, Jo, 3"]
    said = capsys.readouterr().out
    assert "Ann Lee (b.ipynb), who could be more than one" in said
    assert "Nobody Known (c.ipynb), who is not on the list" in said


@given(
    st.lists(st.lists(st.text('a,"\n;é ', max_size=4), min_size=3, max_size=3), max_size=4),
    st.text('b,"\n'),
)
def test_a_table_changes_in_one_cell_only(rows, new):
    rows = [["x", "y", "z"], *rows]
    csv.writer(file := io.StringIO()).writerows(rows)
    table = Table(file.getvalue())
    assert str(table) == file.getvalue()
    table.put(len(rows) - 1, 1, new)
    rows[-1][1] = new
    assert list(csv.reader(io.StringIO(str(table), newline=""))) == rows


@pytest.mark.parametrize("header", ["Surname,First name,Number\n", ""])
def test_half_a_name_matches_nobody_until_the_lecturer_says_who(header, tmp_path, capsys):
    people = "Baker,Tom,101{}\nHarris,Thomas,102{}\nEllis,Kate Morgan,103{}\n"
    files = {"tom_harris.ipynb": signed("Tom"), "k.ipynb": signed("Kate Morgan")}
    filled, _, out = round_trip(tmp_path, files, header + people.format("", "", ""))
    assert filled.endswith(people.format(",", ",", ",")) and "list id" in capsys.readouterr().out
    enter(tmp_path / "in.zip", {"tom_harris.ipynb": {"list id": "102"}})
    marked(tmp_path / "in.zip", "--gradebook", tmp_path / "book.csv")
    assert (out / "gradebook" / "book.csv").read_text().endswith(people.format(",", ",19.5", ","))


def test_a_name_and_a_file_that_disagree_give_nobody_the_mark(tmp_path):
    filled, _, _ = round_trip(tmp_path, {"bo_wu.ipynb": signed("Ann Lee")}, "Ann Lee\nBo Wu\n")
    assert filled == "Ann Lee,\nBo Wu,\n"


def test_late_work_in_a_second_zip_counts_with_the_first(tmp_path, capsys):
    ann, bo = (f"{who}_assignsubmission_file/a.ipynb" for who in ("Ann_1", "Bo_2"))
    first = zipped({ann: PART, bo: notebook(written="Bo's.")})
    lay_out(tmp_path, {"in.zip": first, "late.zip": zipped({ann: FULL})})
    assert marked(folder := tmp_path / "in.zip")[ann]["automatic"] == "13"
    rows = marked(folder, tmp_path / "late.zip")
    assert [(row["status"], row["automatic"]) for row in rows.values()] == [
        ("replaced", "16"),
        ("marked", "16"),
    ]
    assert len(zipfile.ZipFile(marks_of(folder) / "feedback-for-moodle.zip").namelist()) == 2
    marked(folder)
    said = capsys.readouterr().out
    assert "late.zip was marked before" in said and "was 16 and is now 13" in said


def test_an_adjustment_alone_marks_what_cannot_be_run(tmp_path):
    pdf, work = (f"Ann_1_assignsubmission_file/a.{kind}" for kind in ("pdf", "ipynb"))
    marked(folder := lay_out(tmp_path / "in", {pdf: "%PDF"}))
    enter(folder, {pdf: {"adjustment": "9"}})
    assert marked(folder)[pdf]["total"] == "9"
    marked(lay_out(folder, {work: FULL}))
    enter(folder, {work: {"written": "2"}})
    assert marked(folder)[work]["status"] == "changed; over"


def test_canvass_test_student_is_not_listed_as_absent(tmp_path):
    sheet = (
        "Student,ID,Section,Assignment 1 (70)\nPoints Possible,,,20\n"
        '"Lee, Ann",11,A,\n"Wu, Bo",13,A,\n"Student, Test",14,A,\n'
    )
    _, absent, _ = round_trip(tmp_path, {"leeann_11_90_a.ipynb": FULL}, sheet)
    assert absent == ["Wu, Bo, 13, A"]


def test_the_lecturer_is_told_of_a_new_column_and_of_totals_that_are_missing_or_changed(tmp_path):
    group = Class(tmp_path, ["Ann", "Bo"])
    (book := tmp_path / "list.csv").write_text("Name,Essay\nAnn,\nBo,\n")
    group.mark("--gradebook", book)
    assert "marks for 0 students. There is no total yet for 2 students.\n" in group.said
    added = (group.out / "gradebook" / "list.csv").read_text().splitlines()[0].split(",")[2]
    assert re.search(f'a new column, "{added}".* --column', group.said)

    group.enter("Ann", written=2)
    group.hand_in("Ann", written="Second thoughts.")
    group.mark("--gradebook", book, "--column", "Essay")
    (line,) = (line for line in group.said.splitlines() if line.startswith("Gradebook"))
    assert 'for 1 student under "Essay". There is no total yet for 1 student.' in line
    assert '"changed" for 1 student;' in line and "new column" not in group.said


def test_a_copy_of_the_course_warns_only_of_work_that_is_missing(tmp_path, capsys):
    ann, bo = (f"{who}_assignsubmission_file/a.ipynb" for who in ("Ann_1", "Bo_2"))
    bos = notebook(written="Bo's.")
    course, copy = tmp_path / "course", tmp_path / "copy"
    lay_out(course, {"in.zip": zipped({ann: PART, bo: bos}), "late.zip": zipped({ann: FULL})})
    marked(course / "in.zip", course / "late.zip")
    shutil.copytree(course, copy)

    def warned_of(*names):
        capsys.readouterr()
        marked(*(copy / name for name in names))
        return set(re.findall(r"(\w+\.zip) was marked before", capsys.readouterr().out))

    assert warned_of("in.zip", "late.zip") == set()
    lay_out(copy, {"late.zip": zipped({ann: notebook(written="A third version.")})})
    assert warned_of("in.zip", "late.zip") == set()
    assert warned_of("in.zip") == {"late.zip"}
    lay_out(copy, {"in.zip": zipped({ann: PART})})
    assert warned_of("in.zip", "late.zip") >= {"in.zip"}
