"""What the lecturer reads: students' text as text, and the class report."""

import re
from html.parser import HTMLParser

import pytest
from hypothesis import given
from hypothesis import strategies as st
from returned import FIRST, NO_N, lay_out, marked, marks_of, signed

from coursework.assignments.catalogue import versions
from coursework.marks.pages.text import MATHML, typeset

HARMLESS = {*MATHML, *"p em strong code pre ul ol li h1 h2 h3 blockquote br hr span div".split()}
HARMLESS |= {*"table thead tbody tr th td h4 h5 h6".split()}
PIECES = ["$", "$$", r"\text{", "}", "<script>", "<img src=x onerror=a>", r"\href{javascript:a}{b}"]
PIECES += [
    "[a](javascript:b)",
    "![a](http://a/b)",
    "&lt;b&gt;",
    '"',
    "\n\n",
    r"\color{",
    "`",
    "<http://a>",
]


@given(st.lists(st.sampled_from(PIECES), max_size=9).map("".join))
def test_nothing_that_a_student_types_can_act(text):
    class Checker(HTMLParser):
        def handle_starttag(self, tag, attributes):
            assert tag in HARMLESS and not {"href", "src", "onerror"} & set(dict(attributes))

    for wrapped in (text, rf"$\text{{{text}}}$"):
        Checker().feed(typeset(wrapped))


def test_markdown_and_maths_are_typeset():
    html = typeset(r"**So** $\frac{\beta}{\gamma} < 2$")
    assert "<strong>So</strong>" in html and "<mfrac>" in html and "β" in html and "&lt;" in html


@pytest.mark.usefixtures("shared_graders")
def test_the_class_report(tmp_path):
    essay = (
        "the ship had {} passengers and its doctor counted only those who were ill on each morning"
    )
    essay += " so the peak says little about how many {} in the end across the whole of the voyage"
    model = versions(FIRST)[0].written_answers[0].model
    blank = {"solve": False, "answer2": NO_N}
    files = {
        "a.ipynb": signed("A", written=essay.format(3000, "fell ill"), **blank),
        "b.ipynb": signed("B", written=essay.format("many", "Fell Ill") + " I think.", **blank),
        "c.ipynb": signed("C", written="Prevalence is a stock, and incidence a flow.", **blank),
        "d.ipynb": signed("D", written=model[:900]),
    }
    renamed = files["d.ipynb"]
    for cell in renamed["cells"]:
        cell["source"] = (
            re.sub(r"\binfections\b", "new_ones", cell["source"])
            if "answer" in cell["id"]
            else cell["source"]
        )
    rows = marked(folder := lay_out(tmp_path / "in", files))
    assert [row["automatic"] for row in rows.values()] == ["1", "1", "1", "16"]
    html = (marks_of(folder) / "report.html").read_text("utf-8")
    lines = {
        " ".join(re.sub("<[^>]*>", " ", row).split()) for row in re.split("<tr>|</table>", html)
    }
    assert {"2a 100% 0", "2b 25% 0 Divide the rate of infection by N. (3)", "3a 25% 3"} <= lines
    pairs = {line.rpartition(" ")[0] for line in lines if line.endswith("%")}
    assert pairs == {
        "A B written answer",
        "D the model answer written answer",
        "D the model answer code",
    }
    assert "mean 4.8, median 1, from 1 to 16" in html
