"""Reading the IDs behind --ids. The lists are simulated, in the formats of docs/platforms.md."""

import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from coursework.__main__ import main
from coursework.platforms.ids import read_ids

IDS = ["20260001", "20260002"]
MOODLE = (
    'Identifier,"Full name","ID number","Email address",Status,Grade,Scale,"Last modified"\n'
    '"Participant 9201","Ann Lee",20260001,{},Submitted,,"Pass\nFail","2.3.2026 10:00"\n'
    '"Participant 9202","Bo Wu",20260002,{},Submitted,,"Pass\nFail","2.3.2026 11:00"\n'
)
CANVAS = (
    "Student,ID,SIS User ID,SIS Login ID,Section,Quiz (70),Essay (71),Current Score\n"
    ",,,,,Manual Posting,,\n    Points Possible,,,,,2000,10.00,(read only)\n"
    '"Lee, Ann",9011,20260001,{},A101,1500,,90\n"Wu, Bo",9012,20260002,{},B102,1200,,\n'
    '"Student, Test",9013,,4f9a,A101,,,\n'
)
BLACKBOARD = (
    "Last Name\tFirst Name\tUsername\tStudent ID\tLast Access\tFlu [Total Pts: 40 Score] |9\n"
    "Lee\tAnn\talee\t{}\t2026-03-02 10:00:00\t\nWu\tBo\tbwu\t{}\t2026-03-02 11:00:00\t\n"
)


def read(folder, text, column=None, encoding="utf-8", named_encoding=None):
    (folder / "class.csv").write_bytes(text.encode(encoding))
    ids, notes = read_ids(folder / "class.csv", named_encoding, column)
    return ids, "\n".join(notes)


@pytest.mark.parametrize(
    ("text", "ids", "column"),
    [
        ("20260001\r\n\r\n 20260002 \r\n", IDS, "1"),
        ("alee\nbwu2\n", ["alee", "bwu2"], "1"),
        ("AB 123\nAB 124", ["AB 123", "AB 124"], "1"),
        ("007\n", ["007"], "1"),
        ("Student ID\n20260001\n20260002\n", IDS, '"Student ID"'),
        ("Matrikel\n20260001\n20260002\n", IDS, '"Matrikel"'),
        ("20260001.0\n20260002.0\n", IDS, "1"),
        ("20260001,0\n20260002,0\n", IDS, "1"),
        ("Ann Lee,20260001\nBo Wu,20260002\n", IDS, "2"),
        ("Lee,20260001\nWu,20260002\n", IDS, "2"),
        ("Epidemics 2026\nName;Number\nAnn;1\nBo;2\n", ["1", "2"], '"Number"'),
        ("Name,Kod,Quiz,Born\nA,20260001,17.5,2006-01-02\nB,20260002,100,2006-03-04", IDS, '"Kod"'),
        ("Student,ID,Phone number\nAnn Lee,20260001,5550123\nBo Wu,20260002,5550124", IDS, '"ID"'),
        ("Name,Email\nAnn,20260001@example.org\nBo,20260002@example.org\n", IDS, '"Email"'),
        (MOODLE.format("ann.lee@example.org", "bo.wu@example.org"), IDS, '"ID number"'),
        (MOODLE.format("20260001@example.org", "20260002@example.org"), IDS, '"ID number"'),
        (CANVAS.format(*IDS), IDS, '"SIS User ID"'),
        (BLACKBOARD.format("", ""), ["alee", "bwu"], '"Username"'),
    ],
)
def test_the_one_column_of_ids_is_read_and_named(tmp_path, text, ids, column):
    found, said = read(tmp_path, text)
    assert found == ids
    assert f"Read {len(ids)} ID" in said and f"from column {column} of" in said
    assert "Left out" not in said


@pytest.mark.parametrize(
    ("text", "listed", "column"),
    [
        (CANVAS.format("alee", "bwu"), r'"SIS User ID" \(20260001\); "SIS Login ID" \(al', "user"),
        (BLACKBOARD.format(*IDS), r'"Username" \(alee\); "Student ID"', "student id"),
        (MOODLE.format("al12@example.org", "bw34@example.org"), '"ID number".*"Email', "ID"),
        ("al12,20260001\nbw34,20260002\n", r"1 \(al12\); 2 \(20260001\)", "2"),
    ],
)
def test_several_likely_columns_are_refused_until_one_is_named(tmp_path, text, listed, column):
    with pytest.raises(ValueError, match=f"say with --column.*: {listed}"):
        read(tmp_path, text)
    assert read(tmp_path, text, column)[0] == IDS


@pytest.mark.parametrize(
    ("text", "column", "cause"),
    [
        (" \n", None, "it is empty"),
        ("Name,ID\n", None, "lists nobody"),
        ("Ann Lee\nBo Wu\n", None, "no column looks like"),
        ("Identifier,Status,Grade\nParticipant 9201,Submitted,\n", None, "no column looks like"),
        ("Name,ID\nAnn,\n", "ID", "is empty"),
        ("Name,ID\nAnn,1\n", "Number", 'just one of these: "Name"'),
        ("20260001\n2.03E+07\n", None, r"rounded the IDs in row 2 .* 2\.03E\+07"),
        ("2,03E+07\n20260001\n", None, "rounded the IDs in row 1"),
        ("Name;Kod\nA;2,03E+07\nB;2,03E+07\nC;2,03E+07\n", None, "rounded the IDs in rows 2, 3, 4"),
        ("Kod,Login\n2.03E+07,a\n2.03E+07,b\n2.03E+07,c\n", None, "say with --column"),
    ],
)
def test_a_list_without_sound_ids_is_refused(tmp_path, text, column, cause):
    with pytest.raises(ValueError, match=f"class.csv: .*{cause}"):
        read(tmp_path, text, column)


def test_rows_that_are_left_out_are_named(tmp_path):
    ids, said = read(tmp_path, "Name,ID\nAnn,0123\nBo,\nCy,456\nAnn,123\nDi,-\n")
    assert ids == ["0123", "456"]
    assert "no ID there: rows 3, 6." in said and "an earlier ID: row 5." in said


def test_another_code_page_is_read_once_it_is_named(tmp_path):
    text = "Фамилия;Номер\nИванова;20260001\nПетров;20260002\n"
    assert read(tmp_path, text, encoding="cp1251", named_encoding="cp1251")[0] == IDS


@given(
    numbers=st.lists(st.integers(1000, 10**12), min_size=1, max_size=5, unique=True),
    order=st.permutations(range(3)),
    has_headings=st.booleans(),
    delimiter=st.sampled_from(",;\t"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_a_list_gives_its_ids_however_it_was_saved(
    tmp_path_factory, numbers, order, has_headings, delimiter, encoding
):
    rows = [["Name", "Student number", "Quiz"]] * has_headings
    rows += [["O'Neill, Zoë", number, 17.5] for number in numbers]
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(
        [row[k] for k in order] for row in rows
    )
    ids, _ = read(tmp_path_factory.mktemp("ids"), text.getvalue(), encoding=encoding)
    assert ids == list(map(str, numbers))


@pytest.mark.parametrize("command", ["check", "release"])
def test_the_commands_take_the_column_only_with_a_list(tmp_path, command):
    with pytest.raises(SystemExit, match="give --ids too"):
        main([command, "1", "--column", "ID"])
    read(tmp_path, "Name,ID\nAnn,1\n")
    with pytest.raises(SystemExit, match="just one of these"):
        main([command, "1", "--ids", str(tmp_path / "class.csv"), "--column", "Number"])
