"""One detection of encodings, tried through read_cases, a gradebook and marks.csv."""

import codecs
import gzip
from pathlib import Path

import pytest
from returned import FIRST

import sirlib
from coursework.assignments.catalogue import versions
from coursework.marks import sheet as marksheet
from coursework.marks.exports import open_gradebook

STORED_SHEET = Path(__file__).parent / "stored" / "returned-marks" / "marks.csv"
COUNTS = "day,{}\r\n1,3\r\n2,8\r\n"
CLASS_LIST = "Surname,First name,assignment_01\r\n{},Ann,\r\n"
SHEET = "id,written,adjustment,comment\r\ns0123456789,,,{}\r\n"

UNICODE = [
    (b"", "utf-8"),
    (codecs.BOM_UTF8, "utf-8"),
    (b"", "utf-16-le"),
    (b"", "utf-16-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
]


@pytest.fixture
def heading(tmp_path):
    """Read a file with read_cases, check its counts, and return their heading."""

    def read(content, encoding=None):
        (tmp_path / "cases.csv").write_bytes(content)
        outbreak = sirlib.read_cases(tmp_path / "cases.csv", encoding=encoding)
        assert list(outbreak.y) == [3, 8]
        return outbreak.units

    return read


@pytest.fixture
def surname(tmp_path):
    """Read a class list, check that it is written back byte for byte, and return its surname."""

    def read(content, encoding=None):
        (tmp_path / "list.csv").write_bytes(content)
        book = open_gradebook(tmp_path / "list.csv", None, encoding, versions(FIRST)[0])
        book.fill([], tmp_path)
        assert (tmp_path / "gradebook" / "list.csv").read_bytes() == content
        assert book.layout.header[0] == "Surname"
        return book.table.texts(1)[0]

    return read


@pytest.fixture
def comment():
    """Read a marks.csv, and return its comment and whether the encoding was guessed."""

    def read(content, encoding=None):
        sheet = marksheet.parse(content, encoding)
        return sheet.lines[0].cell("comment"), sheet.guessed

    return read


@pytest.mark.parametrize("word", ["Zoë", "Иванова", "王"])
@pytest.mark.parametrize(("bom", "codec"), UNICODE)
def test_every_reader_detects_unicode(heading, surname, comment, bom, codec, word):
    assert heading(bom + COUNTS.format(word).encode(codec)) == word
    assert heading(gzip.compress(bom + COUNTS.format(word).encode(codec))) == word
    assert surname(bom + CLASS_LIST.format(word).encode(codec)) == word
    assert comment(bom + SHEET.format(word).encode(codec)) == (word, False)


@pytest.mark.parametrize("bom", [b"", codecs.BOM_UTF8])
def test_every_reader_assumes_windows_1252_where_utf8_fails(heading, surname, comment, bom):
    assert heading(bom + COUNTS.format("Cœur").encode("cp1252")) == "Cœur"
    assert surname(bom + CLASS_LIST.format("Cœur").encode("cp1252")) == "Cœur"
    assert comment(bom + SHEET.format("Cœur").encode("cp1252")) == ("Cœur", True)


@pytest.mark.parametrize(("word", "codec"), [("Иванова", "cp1251"), ("Świątek", "cp1250")])
def test_every_reader_takes_a_named_code_page(heading, surname, comment, word, codec):
    assert heading(COUNTS.format(word).encode(codec), codec) == word
    assert surname(CLASS_LIST.format(word).encode(codec), codec) == word
    assert comment(SHEET.format(word).encode(codec), codec) == (word, False)


@pytest.mark.parametrize(("word", "codec"), [("Иванова", "cp1251"), ("Ťažký", "cp1250")])
def test_an_unnamed_code_page_gives_counts_but_never_names(heading, surname, comment, word, codec):
    heading(COUNTS.format(word).encode(codec))
    with pytest.raises(ValueError, match="list.csv: .*--encoding cp1251"):
        surname(CLASS_LIST.format(word).encode(codec))
    with pytest.raises(ValueError, match="--encoding cp1251"):
        comment(SHEET.format(word).encode(codec))


def test_the_encoding_named_to_read_cases_overrides_detection(heading):
    content = COUNTS.format("时").encode("gbk")
    assert content.decode("utf-8") != COUNTS.format("时")  # valid UTF-8, but only by accident
    assert heading(content, "gbk") == "时"


@pytest.mark.parametrize(("bom", "codec"), UNICODE)
def test_the_code_page_named_for_marking_leaves_unicode_alone(surname, comment, bom, codec):
    assert surname(bom + CLASS_LIST.format("Zoë").encode(codec), "cp1251") == "Zoë"
    assert comment(bom + SHEET.format("Zoë").encode(codec), "cp1251") == ("Zoë", False)


def test_a_file_pasted_together_from_two_encodings(heading, surname, comment):
    mixed = "Zoë ".encode() + "Noël".encode("cp1252")
    assert heading(COUNTS.encode().replace(b"{}", mixed)) == "Zoë Noël"
    surname(CLASS_LIST.encode().replace(b"{}", mixed))  # every byte is written back
    _, guessed = comment(SHEET.encode().replace(b"{}", mixed))
    assert guessed


def test_a_letter_that_the_code_page_lacks_is_written_as_an_html_reference(tmp_path):
    (tmp_path / "list.csv").write_bytes("Surname,First name\nNoël,Ann\n".encode("cp1252"))
    open_gradebook(tmp_path / "list.csv", "ś", None, versions(FIRST)[0]).fill([], tmp_path)
    written = (tmp_path / "gradebook" / "list.csv").read_text("cp1252")
    assert written == "Surname,First name,&#347;\nNoël,Ann,\n"


@pytest.mark.parametrize(("bom", "codec"), [*UNICODE, (b"", "cp1252")])
def test_a_released_sheet_reads_the_same_in_any_encoding(bom, codec):
    stored = STORED_SHEET.read_bytes()
    lines = marksheet.parse(bom + stored.decode("cp1252").encode(codec)).lines
    assert lines == marksheet.parse(stored).lines
    assert (lines[0].id, lines[0].cell("student")) == ("s92ff5de484", "Zoë")


def test_every_reader_refuses_what_it_cannot_decode(heading, surname, comment):
    old_workbook = b"\xd0\xcf\x11\xe0" + bytes(100)
    cut_short = COUNTS.format("Иванова").encode("utf-16")[:-1] + b"\x81\x81"
    for read in (heading, surname, comment):
        with pytest.raises(ValueError, match="workbook.*Save As"):
            read(old_workbook)
        with pytest.raises(ValueError, match="CSV UTF-8"):
            read(cut_short)
        with pytest.raises(ValueError, match="'cp9999'"):
            read("Zoë,1".encode("cp1252"), "cp9999")
