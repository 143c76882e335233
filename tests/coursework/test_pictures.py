"""Simulated pictures in a written answer reach the marker and the student, and cannot act."""

import base64
import hashlib
import io
import random
import re
from pathlib import PurePosixPath
from urllib.parse import quote

import pytest
from bs4 import BeautifulSoup
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from returned import FIRST, as_bytes, cell_of, feedback, lay_out, marked, marks_of, notebook, signed

from coursework.assignments.catalogue import versions
from coursework.autograde.results import Result
from coursework.files import File
from coursework.intake.students import Student, students
from coursework.marks.pages.answers import typeset_answer


def encoded(image, kind="PNG", **options):
    buffer = io.BytesIO()
    image.save(buffer, kind, **options)
    return base64.b64encode(buffer.getvalue()).decode()


def noise(width, height, mode="RGB"):
    pixels = random.Random(0).randbytes(width * height * len(mode))
    return Image.frombytes(mode, (width, height), pixels)


RED, BLUE = (encoded(Image.new("RGB", (4, 3), colour)) for colour in ("red", "blue"))
SVG = base64.b64encode(b'<svg xmlns="http://www.w3.org/2000/svg"><script/></svg>').decode()


def markdown(text, attachments=None):
    bundles = {name: {"image/png": content} for name, content in (attachments or {}).items()}
    return {"cell_type": "markdown", "metadata": {}, "source": text, "attachments": bundles}


def answered(text, attachments=None, more=(), name="Ann"):
    """A notebook with this written answer, and `more` cells under it."""
    book = signed(name)
    cell = cell_of(book, "written")
    cell |= {"source": text, "attachments": markdown("", attachments)["attachments"]}
    place = book["cells"].index(cell) + 1
    book["cells"][place:place] = more
    return book


def result_of(book):
    file = File(PurePosixPath("a.ipynb"), saved=0, read=lambda: as_bytes(book))
    (student,) = students([file], versions(FIRST))
    return Result(student)


def shown(book):
    """The answer's words, with each picture's base 64 and each note as "NOTE", in their order."""
    page = BeautifulSoup(typeset_answer(result_of(book), 0), "html.parser")
    for image in page("img"):
        image.replace_with(f" {image['src'].partition(',')[2]} ")
    for note in page("mark"):
        note.replace_with(" NOTE ")
    for caption in page("small"):
        caption.decompose()
    return page.get_text(" ").split()


def decoded(content):
    return Image.open(io.BytesIO(base64.b64decode(content)))


@pytest.mark.parametrize(
    ("name", "reference"),
    [
        ("image.png", "![](attachment:image.png)"),
        ("image.png", '![my sketch](attachment:image.png "Figure 1")'),
        ("image.png", '<img src="attachment:image.png" width="300">'),
        ("image.png", "<IMG width=300\nSRC=attachment:image.png>"),
        ("a & b.png", "<img src='attachment:a &amp; b.png'/>"),
        ("my sketch (1).png", "![x](attachment:my sketch (1).png)"),
        ("my sketch.png", "![x](<attachment:my sketch.png>)"),
        ("Größe 1.png", "![x](attachment:Gr%C3%B6%C3%9Fe%201.png)"),
        ("a%20b.png", "![x](attachment:a%20b.png)"),
        (None, f"![image.png](data:image/png;base64,{RED})"),
        (None, f"![](data:image/jpeg;base64,{RED.rstrip('=')})"),
        (None, f'<img src="data:image/png;base64,{quote(RED, safe="")}">'),
        (None, f"![](data:image/png;base64,{RED[:40]}\n{RED[40:]})"),
        (None, f"data:image/png;base64,{RED}"),
    ],
)
def test_a_picture_is_shown_in_its_place(name, reference):
    book = answered(f"Before {reference} after", {name: RED} if name else None)
    assert shown(book) == ["Before", RED, "after"]
    assert result_of(book).reply(0).text == f"Before {reference} after"


def test_two_cells_may_each_have_a_picture_of_one_name():
    reference = "![](attachment:image.png)"
    second = markdown(f"Two {reference}", {"image.png": BLUE})
    book = answered(f"One {reference}", {"image.png": RED}, [second])
    assert shown(book) == ["One", RED, "Two", BLUE]


def test_a_picture_pasted_into_the_question_is_shown():
    book = notebook(written="YOUR ANSWER HERE")
    assert typeset_answer(result_of(book), 0) == ""
    question = book["cells"][book["cells"].index(cell_of(book, "written")) - 1]
    question["source"] += "\n\n![](attachment:a.png)"
    question["attachments"] = {"a.png": {"image/png": [RED[:20], RED[20:]]}}
    assert shown(book) == [RED]


def test_a_picture_with_no_place_in_the_text_comes_last():
    assert shown(answered("Words", {"a.png": RED})) == ["Words", RED]
    assert shown(answered("$x ![](attachment:a.png)$ so", {"a.png": RED})) == ["x", "so", RED]


def test_a_figure_drawn_under_the_answer_is_shown_and_one_drawn_for_a_task_is_not():
    def outputs(content):
        return [{"output_type": "display_data", "data": {"text/plain": "", "image/png": content}}]

    drawing = {"cell_type": "code", "metadata": {}, "source": "plot()", "outputs": outputs(RED)}
    book = answered("See below.", more=[drawing, markdown("So.")])
    cell_of(book, "answer1")["outputs"] = outputs(BLUE)
    assert shown(book) == ["See", "below.", RED, "So."]
    assert result_of(book).work.pictures == [BLUE]


@pytest.mark.parametrize(
    "reference",
    [
        "![](sketch.png)",
        "![](https://example.org/a.png)",
        r'<img src="C:\Users\me\a.png">',
        "![](attachment:lost.png)",
        "![]()",
        f"![](data:image/svg+xml;base64,{SVG})",
        f"![](data:image/png;base64,{SVG})",
        f"![](data:image/png;base64,{encoded(noise(40, 40))[:2000]})",
        "![](data:image/png;base64,é)",
    ],
    ids=lambda reference: reference[:40],
)
def test_a_picture_that_cannot_be_shown_leaves_a_note(reference):
    assert shown(answered(f"Before {reference} after")) == ["Before", "NOTE", "after"]


@pytest.mark.parametrize("bundle", [None, [], {"image/png": 7}, {"application/pdf": "JVBERg=="}])
def test_an_attachment_that_is_no_picture_leaves_a_note(bundle):
    book = answered("![](attachment:a)")
    cell_of(book, "written")["attachments"] = {"a": bundle}
    assert shown(book) == ["NOTE"]


def test_a_small_file_that_claims_a_huge_picture_is_not_decoded():
    assert shown(answered("So", {"a": encoded(Image.new("1", (9000, 9000)))})) == ["So", "NOTE"]


def test_only_so_many_pictures_are_shown_and_the_marker_is_told():
    assert shown(answered("![](attachment:a) " * 25, {"a": RED})) == [RED] * 20 + ["NOTE"]


def test_a_large_photograph_is_made_smaller_and_upright_and_the_text_is_still_typeset():
    exif = Image.Exif()
    exif[0x0112] = 6  # Orientation: the camera was turned on its side
    photograph = encoded(noise(2400, 1800), "JPEG", exif=exif, quality=90)
    before, content = shown(answered(f"**So** ![](data:image/jpeg;base64,{photograph})"))
    width, height = decoded(content).size
    assert before == "So" and len(content) < len(photograph) / 2
    assert width > 1000 and height / width == pytest.approx(4 / 3, abs=0.01)


def test_what_is_transparent_in_a_large_picture_becomes_white():
    sketch = noise(500, 500, "RGBA")
    sketch.paste((0, 0, 0, 0), (0, 0, 64, 64))
    _, content = shown(answered("So", {"a": encoded(sketch)}))
    assert decoded(content).format == "JPEG" and min(decoded(content).getpixel((8, 8))) > 250


def test_hiding_a_name_neither_spoils_a_picture_nor_lets_the_name_through(monkeypatch):
    monkeypatch.setattr(Student, "is_anonymous", True)
    content = encoded(noise(30, 30))
    by_chance = re.search(r"[+/]([A-Za-z0-9]{3,})[+/]", content)[1]
    text = f"Annabel ![Annabel_1](attachment:Annabel.png) ![](data:image/png;base64,{content})"
    book = answered(f"{text} ![](/home/annabel/a.png)", {"Annabel.png": RED}, name="Annabel")
    cell_of(book, "name")["source"] = f"NAME = 'Annabel {by_chance}'"
    assert shown(book) == ["[name]", RED, content, "NOTE"]
    assert "annabel" not in typeset_answer(result_of(book), 0).lower()


def test_the_fingerprint_is_the_texts_unless_there_are_attachments():
    text = f"So ![](attachment:a) ![](data:image/png;base64,{RED})"
    plain, red, again, blue = (
        result_of(answered(text, attachments)).answer_fingerprint(0)
        for attachments in (None, {"a": RED}, {"a": RED}, {"a": BLUE})
    )
    assert plain == hashlib.sha256(text.encode()).hexdigest()[:16]
    assert red == again and len({plain, red, blue}) == 3


PIECES = ["![](attachment:a)", "![", "](", ")", "<img src=x onerror=a", ">", '"', "$", "```", "\n"]
PIECES += ["<script>", "![](//example.org/<b>)", "&#xF0001;", "\U000f0001", r"\genfrac{}{}{", "}"]


@given(st.lists(st.sampled_from(PIECES), min_size=1, max_size=9).map("".join))
def test_whatever_is_typed_the_attachment_is_shown_and_nothing_can_act(text):
    html = typeset_answer(result_of(answered(f"So\n{text}", {"a": RED})), 0)
    page = BeautifulSoup(html, "html.parser")
    assert {image["src"] for image in page("img")} == {f"data:image/png;base64,{RED}"}
    assert len(page("img")) <= max(1, text.count("attachment:a"))
    assert not page(["script", "a", "b"]) and not page(onerror=True)


@pytest.mark.usefixtures("shared_graders")
def test_pictures_reach_both_pages_and_do_not_make_answers_alike(tmp_path):
    """Both students pasted the same figure from the book, under different words."""
    figure = encoded(noise(40, 40))
    pasted = f"![](data:image/png;base64,{figure})"
    files = {
        "a.ipynb": answered(f"Prevalence is a stock. {pasted}", name="A"),
        "b.ipynb": answered(f"The peak is not the total. {pasted}", name="B"),
        "c.ipynb": answered("![](attachment:a.png)", {"a.png": RED}, name="C"),
    }
    rows = marked(folder := lay_out(tmp_path / "in", files))
    page = (marks_of(folder) / "written-answers.html").read_text("utf-8")
    assert page.count(figure) == 2 and page.count(RED) == 1 and "No written answer" not in page
    assert f'src="data:image/png;base64,{RED}"' in feedback(folder, rows["c.ipynb"])
    assert "<td>written answer" not in (marks_of(folder) / "report.html").read_text("utf-8")
