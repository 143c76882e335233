"""Folders of marks that each release's own commands and page wrote, for a simulated class."""

import shutil
from pathlib import Path

import pytest
from markers import ticked
from returned import feedback, marked, sheet

pytestmark = pytest.mark.usefixtures("shared_graders")
STORED = Path(__file__).with_name("stored")
COLUMNS = "status", "automatic", "written", "adjustment", "total", "comment", "Tutor"

# Student B handed in another written answer after the first had been marked.
FIRST_RELEASE = {
    "Student A": ("marked", "16", "3", "", "19", "Clear.", "X"),
    "Student B": ("changed", "13", "2.5", "-1", "14.5", "", ""),
}
# B's written mark is only in the sheet so far, and C's only in written-marks.json.
SECOND_RELEASE = {
    "Student A": ("marked", "16", "3", "", "19", "Très clair.", ""),
    "Student B": ("marked", "13", "2.5", "-1", "14.5", "", "X"),
    "Student C": ("marked", "16", "1", "", "17", "Say why.", ""),
    "Student D": ("changed", "16", "1", "", "17", "", ""),
    "Student E": ("file missing", "16", "2", "", "18", "", ""),
    "Student F": ("no file", "9", "", "", "9", "On paper.", ""),
}


def stored_class(release, tmp_path):
    shutil.copytree(STORED / release, tmp_path, dirs_exist_ok=True)
    return tmp_path / "returned"


def summary(rows):
    return {name: tuple(row[column] for column in COLUMNS) for name, row in rows.items()}


@pytest.mark.parametrize(
    ("release", "expected"), [("387ba66", FIRST_RELEASE), ("15dc4b6", SECOND_RELEASE)]
)
def test_a_released_folder_opens_whole(release, expected, tmp_path):
    folder = stored_class(release, tmp_path)
    for _ in range(2):
        assert summary(marked(folder, by="student")) == expected


def test_ticks_of_the_second_release_stay_in_the_feedback(tmp_path):
    rows = marked(folder := stored_class("15dc4b6", tmp_path), by="student")
    assert [len(ticked(feedback(folder, rows[f"Student {name}"]))) for name in "ABC"] == [2, 0, 1]


def test_a_record_of_the_first_format_opens_whole(tmp_path):
    """As above, B's written mark is only in the sheet so far, and C's only in the page's file."""
    shutil.copytree(STORED / "15dc4b6" / "returned", tmp_path / "returned")
    rows = marked(folder := stored_class("record-1", tmp_path), by="student")
    assert summary(rows) == {
        "Student A": ("marked", "16", "3", "", "19", "", ""),
        "Student B": ("overridden", "14", "2.5", "", "16.5", "", "X"),
        "Student C": ("marked", "16", "1", "", "17", "Say why.", ""),
        "Student D": ("conflict", "16", "CONFLICT: 1 or 2", "", "", "", ""),
        "Student F": ("no file", "", "", "", "9", "", ""),
    }
    assert len(ticked(feedback(folder, rows["Student A"]))) == 2


def test_a_row_that_has_not_changed_keeps_its_revision(tmp_path):
    shutil.copytree(STORED / "15dc4b6" / "returned", tmp_path / "returned")
    before = sheet(folder := stored_class("record-1", tmp_path), by="student")
    after = marked(folder, by="student")
    for name in ("Student A", "Student D", "Student F"):
        assert after[name]["row revision"] == before[name]["row revision"]


def test_a_folder_with_two_written_answers_opens_whole(tmp_path):
    """Bo's first mark is only in the sheet so far, and his second only in the page's file."""
    shutil.copytree(STORED / "two-answers", tmp_path, dirs_exist_ok=True)
    columns = "status automatic written1 written2 total comment1 comment2 Tutor".split()
    for _ in range(2):
        rows = marked(tmp_path / "in", chapter=str(tmp_path / "exam.ipynb"), by="student")
        assert {name: tuple(row[column] for column in columns) for name, row in rows.items()} == {
            "Ann": ("marked", "2", "2", "4.5", "8.5", "Très clair.", "", ""),
            "Bo": ("marked", "0", "1.5", "3", "4.5", "", "Say why.", "X"),
            "Cy": ("conflict", "2", "CONFLICT: 1 or 2", "", "", "", "", ""),
            "Di": ("changed", "2", "3", "1", "6", "", "", ""),
        }
        assert ticked(feedback(tmp_path / "in", rows["Ann"])) == ["Gives the threshold"]
        assert "written2" in rows["Di"]["details"] and "written1" not in rows["Di"]["details"]
