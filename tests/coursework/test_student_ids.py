"""IDs that are missing, mistyped, shared or not the sender's. All the people are simulated."""

import dataclasses
import shutil
from pathlib import PurePosixPath

import pytest
from hypothesis import given
from hypothesis import strategies as st
from returned import as_bytes, enter, feedback, filled_in, lay_out, marked, marks_of

from coursework.assignments.reading import read_assignment
from coursework.assignments.signature import is_one_slip, without_id
from coursework.assignments.starting import STARTER
from coursework.autograde.results import Result
from coursework.files import File
from coursework.intake.students import students
from coursework.marks.exports import compare_ids, open_gradebook

MIDTERM = read_assignment(STARTER, "midterm")
ANN, BO, CY = "20261111", "20262345", "20269876"
LIST = f"Name,Number,Email\nAnn Lee,{ANN},al1@x.org\nBo Wu,{BO},bw2@x.org\nCy Fox,{CY},cf3@x.org\n"
WORKSHEET = (
    "Identifier,Full name,ID number,Status,Group,Grade,Maximum Grade\n"
    f"Participant 1,Ann Lee,{ANN},Submitted,Team A,,100.00\n"
    f"Participant 2,Bo Wu,{BO},Submitted,Team A,,100.00\n"
    f"Participant 3,Cy Fox,{CY},Submitted,Team B,,100.00\n"
)


def work(id, name="", **sources):
    return filled_in(MIDTERM, name=f"NAME = {name!r}\nID = {id!r}", **sources)


def class_of(ann, bo, cy):
    typed = {"Ann Lee": ann, "Bo Wu": bo, "Cy Fox": cy}
    return {f"{name}.ipynb": work(id, name) for name, id in typed.items()}


def from_moodle(typed):
    return {f"{who}_assignsubmission_file/a.ipynb": work(id) for who, id in typed.items()}


def flagged(folder, files, gradebook=None, class_ids=()):
    """Each flagged student's problem, and what was said. No notebook is run."""
    assignment = dataclasses.replace(MIDTERM, class_ids=class_ids)
    returned = [
        File(PurePosixPath(path), 0, lambda content=content: as_bytes(content))
        for path, content in files.items()
    ]
    results = [Result(student) for student in students(returned, [assignment])]
    path = lay_out(folder, {"book.csv": gradebook}) / "book.csv" if gradebook else None
    rows = [
        {"student": s.name, "total": 0, "out of": 8, "status": "marked"}
        | {"platform id": s.origin.key if s.origin else ""}
        for s in (result.student for result in results)
    ]
    book = open_gradebook(path, None, None, assignment)
    notes = compare_ids(book, zip(rows, results, strict=True))
    return {r.student.name: r.id_problem for r in results if r.id_problem}, "\n".join(notes)


@pytest.mark.parametrize("bo", [BO, "2026-2345", f"00{BO}", "BW2"])
def test_any_form_of_any_of_the_senders_ids_passes_in_silence(tmp_path, bo):
    assert flagged(tmp_path, class_of(ANN, bo, CY), LIST) == ({}, "")


@pytest.mark.parametrize(
    ("bo", "problem"),
    [
        ("20262435", f"the ID 20262435 is not the sender's (probably a slip for {BO})"),
        ("555", f"the ID 555 is not the sender's (the sender's is {BO})"),
        ("cf3", f"the ID cf3 is not the sender's but that of Cy Fox (the sender's is {BO})"),
        ("", f"on the data of your own sample ID (the sender's is {BO})"),
        ("=1; <b>", f"the ID 1b is not the sender's (the sender's is {BO})"),
    ],
)
def test_a_wrong_id_is_flagged_with_the_right_one(tmp_path, bo, problem):
    problems, said = flagged(tmp_path, class_of(ANN, bo, CY), LIST)
    assert list(problems) == ["Bo Wu"] and problems["Bo Wu"].endswith(problem)
    assert "student ID (Bo Wu)" in said


def test_a_shared_id_is_flagged_for_both_and_its_owner_is_told_apart(tmp_path):
    problems, _ = flagged(tmp_path, class_of(ANN, ANN, CY), LIST)
    assert problems == {
        "Ann Lee": f"the ID {ANN} is the sender's, but was also typed by Bo Wu",
        "Bo Wu": f"the ID {ANN} is not the sender's but that of Ann Lee, and was also typed by "
        f"Ann Lee (the sender's is {BO})",
    }


def test_without_a_gradebook_the_class_and_its_list_are_the_evidence(tmp_path):
    problems, said = flagged(tmp_path, class_of(ANN, ANN, "2026987"), class_ids=(ANN, BO, CY))
    assert problems["Bo Wu"] == f"the ID {ANN} was also typed by Ann Lee"
    assert problems["Cy Fox"].endswith(f"class list of the release (probably a slip for {CY})")
    assert said.count("could not be compared") == 1 and "no --gradebook" in said


def test_the_senders_username_is_flagged_if_the_release_was_for_numbers(tmp_path):
    problems, _ = flagged(tmp_path, class_of(ANN, "bw2", CY), LIST, class_ids=(ANN, BO, CY))
    assert problems == {
        "Bo Wu": f"the ID bw2 is not on the class list of the release (the sender's is {BO})"
    }


@pytest.mark.parametrize("bo", [BO, "bw2"])
def test_a_gradebook_without_such_ids_flags_nobody(tmp_path, bo):
    emails = "Name,Email\nAnn Lee,al1@x.org\nBo Wu,bw2@x.org\nCy Fox,cf3@x.org\n"
    problems, said = flagged(tmp_path, class_of(ANN, bo, CY), emails)
    assert not problems and said.count("could not be compared") == 1 and "no column" in said


@pytest.mark.parametrize("cell", ["", "2.03E+07"])
def test_a_sender_whose_id_the_gradebook_lacks_is_named_and_not_flagged(tmp_path, cell):
    problems, said = flagged(tmp_path, class_of(ANN, BO, CY), LIST.replace(BO, cell))
    assert not problems and "The IDs of Bo Wu could not be compared" in said


@pytest.mark.parametrize("platform", ["blackboard", "nbgrader"])
def test_a_username_in_the_path_is_evidence_if_the_class_typed_those(tmp_path, platform):
    def files(*ids):
        typed = dict(zip(["al11", "bw22", "cf33"], ids, strict=True))
        if platform == "blackboard":
            return {f"Flu_{u}_attempt_2026-03-02-10_a.ipynb": work(id) for u, id in typed.items()}
        stamps = {f"{u}/midterm/timestamp.txt": "2026" for u in typed}
        return stamps | {f"{u}/midterm/midterm.ipynb": work(id) for u, id in typed.items()}

    assert flagged(tmp_path, files("al11", "bw2", "cf33"))[0] == {
        "bw22": "the ID bw2 is not the sender's (probably a slip for bw22)"
    }
    assert not flagged(tmp_path, files(ANN, BO, CY))[0]


def test_a_group_may_use_any_members_id_and_no_other(tmp_path):
    assert not flagged(tmp_path, from_moodle({"Team A_7": BO, "Team B_8": CY}), WORKSHEET)[0]
    problems, _ = flagged(tmp_path, from_moodle({"Team A_7": CY}), WORKSHEET)
    assert problems["Team A"].endswith(f"that of Cy Fox (the sender's is {ANN} or {BO})")


@pytest.mark.parametrize("gradebook", [WORKSHEET, None])
def test_an_older_moodles_copies_for_each_member_are_one_groups(tmp_path, gradebook):
    typed = {"Team A-Ann Lee_1": BO, "Team A-Bo Wu_2": BO, "Team B-Cy Fox_3": CY}
    assert not flagged(tmp_path, from_moodle(typed), gradebook)[0]
    typed["Team B-Cy Fox_3"] = BO
    assert len(flagged(tmp_path, from_moodle(typed), gradebook)[0]) == 3


@given(st.text("012", max_size=6), st.text("012", min_size=4, max_size=5))
def test_a_slip_is_just_one_of_the_four_edits(typed, meant):
    cuts = [(meant[:k], meant[k:]) for k in range(len(meant) + 1)]
    edits = {a + c + b[k:] for a, b in cuts for c in ("", *"012") for k in (0, 1)}
    edits |= {a + b[:2][::-1] + b[2:] for a, b in cuts}
    assert is_one_slip(typed, meant) == (typed in edits - {meant})
    assert all(is_one_slip(edit, meant) for edit in edits - {meant})


@pytest.mark.parametrize(
    ("typed", "text", "shown"),
    [
        ("AB-12345", "I am ab12345, or AB 12345, or 12345.", "I am [ID], or [ID], or [ID]."),
        ("001234", "s1234 and 001234, but 912345, 12.34", "s[ID] and [ID], but 912345, 12.34"),
        ("12", "ID: 12, on day 12", "ID: [ID], on day 12"),
        ("", "ID = 20269999\nx = 1", 'ID = "[ID]"\nx = 1'),
    ],
)
def test_an_id_is_hidden_in_each_of_its_forms(typed, text, shown):
    assert without_id(text, typed) == shown


def marked_midterm(tmp_path, files, *options, by="student"):
    source = shutil.copy(STARTER, tmp_path / "midterm.ipynb")
    return marked(lay_out(tmp_path / "in", files), *options, chapter=str(source), by=by)


@pytest.mark.usefixtures("shared_graders")
def test_a_flag_costs_nothing_reaches_no_feedback_and_heeds_a_list_id(tmp_path):
    options = "--gradebook", lay_out(tmp_path, {"book.csv": LIST}) / "book.csv"
    rows = marked_midterm(tmp_path, class_of(ANN, CY, ""), *options)
    assert [(row["status"], row["automatic"]) for row in rows.values()] == [
        ("marked", "5"),
        ("student ID", "5"),
        ("student ID", "5"),
    ]
    assert "that of Cy Fox" in rows["Bo Wu"]["details"]
    letter = feedback(tmp_path / "in", rows["Bo Wu"])
    assert "Cy Fox" not in letter and CY not in letter
    enter(tmp_path / "in", {"Bo Wu": {"list id": f"{BO}; {CY}"}}, by="student")
    assert marked_midterm(tmp_path, {}, *options)["Bo Wu"]["status"] == "marked"


@pytest.mark.usefixtures("shared_graders")
def test_anonymous_marking_shows_no_id_anywhere(tmp_path, capsys):
    typed = {1: ANN, 2: ANN, 3: "20269867"}
    files = {
        f"Participant_{number}_assignsubmission_file/{id}.ipynb": work(
            id, answer2=f"print(ID, {number})  # {id}\npeak = int(ID)", model3=f"I am s{id}."
        )
        for number, id in typed.items()
    }
    book = lay_out(tmp_path, {"book.csv": WORKSHEET}) / "book.csv"
    rows = marked_midterm(tmp_path, files, "--gradebook", book, "--solutions")
    assert "but another student's, and was also typed by Participant 1" in str(rows)
    assert "probably a slip for their own" in rows["Participant 3"]["details"]
    out = marks_of(tmp_path / "in")
    shown = [path.read_text("utf-8") for path in [*out.rglob("*.html"), out / "marks.csv"]]
    assert "I am s[ID]." in "".join(shown)
    for secret in (ANN, BO, CY, "20269867", "Ann Lee"):
        assert secret not in "".join(shown) + capsys.readouterr().out
