"""Every page of the built book. `open_page` fails a test on any outside request or script error."""

import json
import re
from urllib.parse import unquote, urldefrag

import pytest
from agreement import assert_page_agrees
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tools.built import CHAPTERS, HTML, ROOT, pages
from tools.cells import explorers_of
from tools.pdf import bind

SETTLE = """async () => {
  await window.MathJax?.startup?.promise;
  document.querySelectorAll("article details").forEach((d) => (d.open = true));
  await new Promise((done) => setTimeout(done, 300));
}"""
# The typeset maths is gone from this text, so a dollar sign or a TeX command was missed.
RAW_TEXT = """() => {
  const copy = document.querySelector("article").cloneNode(true);
  copy.querySelectorAll("mjx-container, pre, code, script, style").forEach((e) => e.remove());
  return copy.textContent;
}"""
CUT_OFF = """(all) => all
  .filter((e) => e.clientWidth && e.scrollWidth > e.clientWidth + 8)
  .map((e) => e.textContent)"""
each_chapter = pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda path: path.stem)


def serious_faults(page):
    # MathJax's thousands of elements are not ours, and make axe several times slower.
    page.eval_on_selector_all("mjx-container", "all => all.forEach(m => m.replaceChildren('x'))")
    found = Axe().run(
        page, context="article", options={"resultTypes": ["violations"], "preload": False}
    )
    grave = [v for v in found.response["violations"] if v["impact"] in ("serious", "critical")]
    return [(v["id"], v["nodes"][0]["html"][:200], v["nodes"][0]["failureSummary"]) for v in grave]


@pytest.mark.parametrize("name", pages())
def test_a_page_on_a_desktop(name, site, open_page):
    page = open_page(site + name)
    page.evaluate(SETTLE)
    assert page.locator("mjx-merror, mjx-mtext[style*='red']").count() == 0
    assert not re.findall(r".{0,30}(?:\$|\\[a-z(\[]).{0,30}", page.evaluate(RAW_TEXT))
    for link in set(page.eval_on_selector_all("a[href]", "links => links.map(a => a.href)")):
        address, anchor = urldefrag(link)
        if address.startswith(site):
            target = HTML / unquote(address.removeprefix(site))
            assert target.is_file(), link
            assert not anchor or f'id="{unquote(anchor)}"' in target.read_text(encoding="utf-8"), (
                link
            )
    assert serious_faults(page) == []


@pytest.mark.parametrize("name", pages())
def test_a_page_on_a_phone_in_the_dark(name, site, open_page):
    page = open_page(site + name, width=390, color_scheme="dark")
    page.evaluate(SETTLE)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert page.eval_on_selector_all("article :is(mjx-container, .stream pre)", CUT_OFF) == []
    assert serious_faults(page) == []
    page.locator("button.primary-toggle:visible").click()
    expect(
        page.get_by_role("navigation", name="Main").get_by_role("link", name="Notation")
    ).to_be_visible()


@each_chapter
def test_a_chapter_opened_from_disk_answers_back(chapter, site, open_page):
    page = open_page((HTML / "chapters" / f"{chapter.stem}.html").as_uri())
    for root, explorer in zip(
        page.locator(".sirlib-explorer").all(), explorers_of(chapter), strict=True
    ):
        readouts, chart = root.locator(".sirlib-readouts"), root.locator(".sirlib-chart")
        before, moved = readouts.inner_text(), []
        assert before
        for slider in root.get_by_role("slider").all():
            for key in ("Home", "End"):
                slider.press(key)
                moved.append(readouts.inner_text())
                expect(root.locator(".sirlib-error")).to_have_count(0)
            root.get_by_role("button", name="Reset").press("Enter")
            assert readouts.inner_text() == before
        assert set(moved) - {before}
        expect(chart).to_be_visible()
        assert_page_agrees(root, explorer._scene)

    solutions = page.locator("details.solution")
    assert solutions.count() == page.locator("h3", has_text="Exercise").count() >= 6
    code = solutions.first.locator(".cell").first
    expect(code).to_be_hidden()
    solutions.first.locator("summary").first.click()
    expect(code).to_be_visible()

    offered = page.locator("a.btn-download-source-button").get_attribute("href")
    assert json.loads((HTML / "chapters" / offered).read_bytes()) == json.loads(
        chapter.read_bytes()
    )


def test_search_finds_herd_immunity(site, open_page):
    page = open_page(site + "search.html?q=herd+immunity")
    expect(page.locator("#search-results a[href*='04_thresholds']").first).to_be_visible(
        timeout=30_000
    )


def test_no_coursework_is_published(site):
    assert list((ROOT / "coursework" / "source").glob("*/*.ipynb"))
    for path in HTML.rglob("*"):
        if path.suffix in (".html", ".ipynb", ".js", ".md"):
            assert b"### BEGIN" not in path.read_bytes(), path


def test_the_printed_book_is_numbered_as_its_contents_say(site, browser):
    names = [f"chapters/{name}.html" for name in ("index", "notation", "glossary")]
    book = bind(browser, names)
    contents, *texts = (" ".join(page.extract_text().split()) for page in book.pages)
    for number, text in enumerate(texts, 1):
        assert re.search(rf"· {number}\b", text)
    first = int(re.search(r"Glossary (\d+)", contents)[1])
    assert "Adaptive solver" in texts[first - 1]
    assert book.get_destination_page_number(book.outline[-1]) == first
