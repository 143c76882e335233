"""The gradebook's column and scale for a lecturer's own assignment. The files are simulated."""

import dataclasses
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st
from returned import enter, filled_in, lay_out, marked, marks_of

from coursework.assignments.reading import read_assignment
from coursework.assignments.starting import STARTER
from coursework.marks.exports import open_gradebook
from coursework.platforms.records import Mark

OWN = read_assignment(STARTER, "midterm")


def opened(folder, text, name="midterm", title="Flu in a school"):
    own = dataclasses.replace(OWN, name=name, title=title, filename=f"{name}.ipynb")
    return open_gradebook(lay_out(folder, {"book.csv": text}) / "book.csv", None, None, own)


def canvas(titles, points=100):
    headings = ",".join(f"{title} ({70 + k})" for k, title in enumerate(titles))
    return (
        f"Student,ID,Section,{headings}\nPoints Possible,,{f',{points}' * len(titles)}\n"
        f'"Lee, Ann",11,A{"," * len(titles)}\n'
    )


def blackboard(titles):
    headings = ",".join(f"{title} [Total Pts: 9 Score] |{k}" for k, title in enumerate(titles))
    return f"Last Name,First Name,Username,{headings}\nLee,Ann,al{',' * len(titles)}\n"


@pytest.mark.parametrize("export", [canvas, blackboard])
@pytest.mark.parametrize(
    ("name", "titles"),
    [
        ("midterm", ["Midterm resit", "Mid-Term (25%)"]),
        ("midterm", ["Midterm 2", "FLU IN A SCHOOL"]),
        ("quiz_02", ["Quiz 20", "Quiz 2"]),
        ("test12", ["Test 1.2", "Test 12"]),
        ("épreuve", ["Essai", "E\N{COMBINING ACUTE ACCENT}preuve"]),
    ],
)
def test_the_column_is_the_one_with_its_whole_name_or_title(tmp_path, export, name, titles):
    assert opened(tmp_path, export(titles), name).layout.column == 4


@pytest.mark.parametrize("export", [canvas, blackboard])
@pytest.mark.parametrize(
    "titles", [["Essay"], ["Midterm resit"], ["Assignment 0"], ["Midterm", "Flu in a school"]]
)
def test_no_column_is_guessed(tmp_path, export, titles):
    with pytest.raises(ValueError, match=f"say with --column.*{titles[-1]}"):
        opened(tmp_path, export(titles))


def test_a_copy_that_kept_its_title_does_not_take_the_originals_column(tmp_path):
    title = "Assignment 3: Methods"
    assert opened(tmp_path, canvas([title, "Resit"]), "resit", title).layout.column == 4
    with pytest.raises(ValueError, match="say with --column"):
        opened(tmp_path, canvas([title]), "resit", title)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("Name,Essay\nAnn Lee,3\n", "Name,Essay,project\nAnn Lee,3,7\n"),
        ("Name,Project,Essay\nAnn Lee,,3\n", "Name,Project,Essay\nAnn Lee,7,3\n"),
        ("Name,project\nAnn Lee,Measles\n", "Name,project,project marks\nAnn Lee,Measles,7\n"),
    ],
)
def test_a_class_list_has_its_column_filled_or_gets_one(tmp_path, before, after):
    opened(tmp_path, before, "project").fill([Mark("Ann Lee", 7, 8, file="a")], tmp_path)
    assert (tmp_path / "gradebook" / "book.csv").read_text() == after


@given(st.integers(1, 2000), st.integers(0, 4), st.sampled_from([1, 12.5, 100, 250]))
def test_any_total_is_scaled(tmp_path_factory, halves, quarters, points):
    folder, out_of = tmp_path_factory.mktemp("scale"), halves / 2
    mark = Mark("Ann Lee", out_of * quarters / 4, out_of, file="a")
    opened(folder, canvas(["Midterm"], points)).fill([mark], folder)
    written = (folder / "gradebook" / "book.csv").read_text().split(",")[-1]
    assert float(written) == pytest.approx(points * quarters / 4, abs=0.0051)


@pytest.mark.usefixtures("shared_graders")
def test_an_own_total_reaches_the_gradebook_and_both_zips(tmp_path):
    work = filled_in(OWN, name='NAME = ""\nID = "20260001"')
    files = {"in/leeann_11_90_a.ipynb": work, "in/Bo Wu_2_assignsubmission_file/a.ipynb": work}
    files |= {"midterm.ipynb": STARTER.read_bytes(), "book.csv": canvas(["Essay", "Midterm"], 40)}
    lay_out(tmp_path, files)
    source, folder = str(tmp_path / "midterm.ipynb"), tmp_path / "in"
    enter(folder, dict.fromkeys(marked(folder, chapter=source), {"written": "1.5"}))
    marked(folder, "--gradebook", tmp_path / "book.csv", chapter=source)
    assert (marks_of(folder) / "gradebook" / "book.csv").read_text().endswith("A,,32.5\n")
    for platform in ("canvas", "moodle"):
        with zipfile.ZipFile(marks_of(folder) / f"feedback-for-{platform}.zip") as archive:
            (name,) = archive.namelist()
            assert "6.5 / 8" in archive.read(name).decode()
