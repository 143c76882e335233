"""Who is who, from the files alone. All the people are simulated."""

import contextlib
import os
import sys
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st
from returned import FIRST, LOSES_3, lay_out, notebook, signed, zipped

from coursework.assignments.catalogue import versions
from coursework.intake import archives
from coursework.intake.students import students

WORK, OTHER, BLANK = notebook(), notebook(answer2=LOSES_3), notebook(solve=False)
WHEN = "attempt_2026-03-02-10-00-00"


def sorted_out(folder, files):
    for k, name in enumerate(lay_out(folder, files) and files):
        os.utime(folder / name, (1e9 + 100 * k,) * 2)  # saved in the order given
    return students(archives.files(folder), versions(FIRST))


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        (
            {f"Participant_{k}_assignsubmission_file/a.ipynb": signed("Ann") for k in (201, 202)},
            {"moodle:201": "Participant 201", "moodle:202": "Participant 202"},
        ),
        (
            {f"Osallistuja_{k}_assignsubmission_file_a.ipynb": WORK for k in (1, 2, 3)},
            {f"moodle:{k}": f"Osallistuja {k}" for k in (1, 2, 3)},
        ),
        (
            {
                "leeann_11_90_a.ipynb": WORK,
                "leeann_LATE_12_91_a.ipynb": WORK,
                "wu_13_text.html": "",
            },
            {"canvas:11": "leeann", "canvas:12": "leeann", "canvas:13": "wu"},
        ),
        (
            {
                "van_der_berg_11_90_my_work.ipynb": WORK,
                "van_der_berg_11_93_2_notes.pdf": "%PDF",
                "o_neil_LATE_12_91_20261234_a.ipynb": WORK,
                "lee_ann2_13_text.html": "",
                "late_14_92_a.ipynb": WORK,
            },
            {
                "canvas:11": "van_der_berg",
                "canvas:12": "o_neil",
                "canvas:13": "lee_ann2",
                "canvas:14": "late",
            },
        ),
        (
            {"team_1_11_90_a.ipynb": WORK, "unit_1_12_91_a.ipynb": WORK},
            {"canvas:11": "team_1", "canvas:12": "unit_1"},
        ),
        (
            {"wu_2_4012_91_a.ipynb": WORK, "lee_4011_90_a.ipynb": WORK},
            {"canvas:4012": "wu_2", "canvas:4011": "lee"},
        ),
        (
            {f"epi_2026_1_all/{who}_assignsubmission_file/a.ipynb": WORK for who in ("A_1", "B_2")},
            {"moodle:1": "A", "moodle:2": "B"},
        ),
        (
            {
                "Group A_7_assignsubmission_file/a.ipynb": WORK,
                "Default group_assignsubmission_file_a.ipynb": WORK,
                "Group B-Participant_201_assignsubmission_file_/a.ipynb": WORK,
            },
            {
                "moodle:7": "Group A",
                "moodle:Default group": "Default group",
                "moodle:201": "Group B-Participant 201",
            },
        ),
        (
            {"anon_Ab3dE_90_a.ipynb": WORK, "LATE_anon_12345_91_a.ipynb": WORK},
            {"canvas:anon_Ab3dE": "anon_Ab3dE", "canvas:anon_12345": "anon_12345"},
        ),
        (
            {f"Week 1_{name}_{WHEN}_a.ipynb": WORK for name in ("ab_cd", "ef_cd")},
            {"blackboard:ab_cd": "ab_cd", "blackboard:ef_cd": "ef_cd"},
        ),
        (
            {
                f"sir_one_s_1_{WHEN}.txt": "Name: Ann Lee (s_1)\nAssignment: sir_one",
                f"sir_one_s_1_{WHEN}_a.ipynb": WORK,
                f"sir_one_s_2_{WHEN}_a.ipynb": WORK,
            },
            {"blackboard:s_1": "Ann Lee", "blackboard:s_2": "s_2"},
        ),
    ],
)
def test_a_platforms_ids_are_kept(files, expected, tmp_path):
    assert {s.origin.key: s.name for s in sorted_out(tmp_path, files)} == expected


@pytest.mark.parametrize(
    "files",
    [
        {"assignment_01_20261234_x.ipynb": WORK, "assignment_01_20261235_x.ipynb": OTHER},
        {"assignment_10_20261234_x.ipynb": WORK, "assignment_10_20261235_x.ipynb": OTHER},
        {"epi_3_20261234_x.ipynb": signed("Ann Lee"), "epi_3_20261235_x.ipynb": signed("Bo Wu")},
        {"ann_2026_1_work.ipynb": WORK, "bo_2026_1_work.ipynb": OTHER},
        {"ann_lee_2026_3_work.ipynb": WORK, "bo_wu_2026_3_work.ipynb": OTHER},
        {"sir_model_2026_3_ann.ipynb": WORK, "sir_model_2026_3_bo.ipynb": OTHER},
        {"flu_model_2026_3_ann.ipynb": WORK, "flu_model_2026_3_bo.ipynb": OTHER},
        {"flu_model_2026_3_all/ann.ipynb": WORK, "flu_model_2026_3_all/bo.ipynb": OTHER},
        {"assignment_01.ipynb": signed("Ann"), "assignment_01 (1).ipynb": signed("Bo")},
        {"assignment_01.ipynb": WORK, "assignment_01 (1).ipynb": OTHER},
        {"ann.ipynb": signed("Ann"), "bo.ipynb": signed("Ann")},  # a copy, with the name left in
        {"group/ann.ipynb": signed("Ann"), "group/bo.pdf": "%PDF"},
        {"group/ann.ipynb": WORK, "group/bo.ipynb": "{"},
    ],
)
def test_two_people_are_never_taken_for_one(files, tmp_path):
    assert [len(student.attempts) for student in sorted_out(tmp_path, files)] == [1, 1]


@pytest.mark.parametrize(
    "files",
    [
        {
            "A_1_assignsubmission_onlinetext/onlinetext.html": "",
            "A_1_assignsubmission_file/a.pdf": "",
            "A_1_assignsubmission_file/assignment_01.ipynb": BLANK,
            "A_1_assignsubmission_file/COUNTS.ipynb": WORK,
        },
        {"lee_LATE_7_100_COUNTS.ipynb": OTHER, "lee_7_99_a.ipynb": WORK},
        {
            "T_al_attempt_2026-03-09-08-00-00_COUNTS.ipynb": OTHER,
            f"T_al_{WHEN}_a.ipynb": WORK,
            f"T_al_{WHEN}.txt": "",
        },
        {f"COUNTS/{FIRST}/assignment_01.ipynb": WORK, f"COUNTS/{FIRST}/timestamp.txt": "2026"},
        {"COUNTS.ipynb": WORK, "COUNTS.pdf": "%PDF", "COUNTS (1).ipynb": "{"},
        {"assignment_01.ipynb": signed("COUNTS"), "late/COUNTS v2.ipynb": signed("Counts")},
        {
            "lee_7_99_w.zip": zipped(
                {"w/COUNTS.ipynb": WORK, "w/n.docx": "", "__MACOSX/._a.ipynb": ""}
            )
        },
    ],
)
def test_one_student_has_one_row_and_the_right_notebook_counts(files, tmp_path):
    (student,) = sorted_out(tmp_path, files)
    assert "COUNTS" in str(student.counted.file.path) and student.counted.work.effort


@pytest.mark.parametrize(
    "names",
    [
        ["ann_lee_20261234_1_work", "bo_wu_20261235_1_work"],  # two people's files with one id
        ["ann_lee_20261234_1_work", "bo", "jo"],
    ],
)
def test_students_own_names_for_files_are_not_taken_for_canvass(names, tmp_path):
    everyone = sorted_out(tmp_path, {f"{name}.ipynb": WORK for name in names})
    assert [student.origin for student in everyone] == [None] * len(names)


def test_modules_go_with_their_own_notebook(tmp_path):
    uses = notebook(answer1="from loose import *")
    files = {
        "a_1_5_a.ipynb": WORK,
        "a_1_6_helpers-1.py": "A",
        "b/x.ipynb": WORK,
        "b/data/n.csv": "B",
    }
    files |= {"c.ipynb": uses, "d.ipynb": WORK, "loose.py": "C"}
    assert [student.beside() for student in sorted_out(tmp_path, files)] == [
        {"helpers.py": b"A", "helpers-1.py": b"A"},
        {"data/n.csv": b"B"},
        {"loose.py": b"C"},
        {},
    ]


@given(
    st.lists(st.sampled_from(["..", ".", "", "a", "C:", "é", "b.py"]), min_size=1),
    st.sampled_from("/\\"),
)
def test_no_name_in_a_zip_leads_out_of_it(tmp_path_factory, parts, slash):
    folder = lay_out(
        tmp_path_factory.mktemp("zip"), {"s.zip": zipped({slash.join([*parts, "z"]): ""})}
    )
    (file,) = archives.files(folder)
    assert file.path.parts[0] == "s.zip" and not {"..", "C:"} & set(file.path.parts)


def test_a_bad_zip_costs_only_its_own_student(tmp_path):
    deep = zipped({"a.ipynb": WORK})
    for _ in range(4):
        deep = zipped({"more.zip": deep})
    lying = bytearray(zipped({"a.ipynb": bytes(10**6)}))  # it claims to hold ten bytes
    at = lying.index(zipfile.stringCentralDir) + 24
    lying[at : at + 4] = (10).to_bytes(4, "little")
    files = {
        "big.zip": zipped({f"{k}.txt": bytes(40_000_000) for k in range(3)}),
        "cut.zip": zipped({"a.ipynb": WORK})[:99],
        "deep.zip": deep,
        "lying.zip": bytes(lying),
        "many.zip": zipped({f"{k}.py": "" for k in range(501)}),
    }
    reasons = [student.counted.problem[1] for student in sorted_out(tmp_path, files)]
    for reason, words in zip(
        reasons, ["120 MB", "as a zip", "too deeply", "unpacked", "501 files"], strict=True
    ):
        assert words in reason


def test_a_link_does_not_hand_in_the_solutions(tmp_path):
    with contextlib.suppress(OSError):
        (tmp_path / "a.ipynb").symlink_to(versions(FIRST)[0].path)
    if sys.platform == "win32" and not (tmp_path / "a.ipynb").is_symlink():
        pytest.skip("Windows lets only some users make a link")
    (student,) = sorted_out(tmp_path, {})
    assert student.counted.problem == ("wrong file", "this is not an ordinary file")
