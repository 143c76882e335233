"""The form of the notebooks, and the checks that guard them."""

import ast
import os
import re
import shutil
import subprocess
import sys

import nbformat
import pytest
import yaml

import sirlib
from _ext.book_theme import joined_streams
from tools.built import CHAPTERS, ROOT, pages


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_a_chapter_is_stored_whole_and_portable(path):
    cells = nbformat.read(path, as_version=4).cells
    code = [cell for cell in cells if cell.cell_type == "code"]
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    assert f"chapters/{path.stem}.html" in pages()
    # nbval compares nothing for a cell that was never run, or that is marked to be skipped.
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert not any(re.search("(?i)nbval", f"{cell.source} {cell.metadata}") for cell in code)
    assert not re.search(r"```\{|:::|\{[a-z]+\}`", prose), "MyST shows raw outside the book"
    assert "Install sirlib" in code[0].source
    assert re.findall("(?m)^## (.*)", prose)[-3:] == ["Summary", "Exercises", "Sources"]
    exercises = re.findall(r"(?m)^### Exercise (\d+)\.(\d+)", prose)
    assert exercises == [
        (str(int(path.stem[:2])), str(k + 1)) for k in range(max(6, len(exercises)))
    ]
    folded = [cell for cell in cells if cell.metadata.get("jp-MarkdownHeadingCollapsed")]
    assert len(folded) == len(exercises)
    for cell in code:
        assert set(re.findall(r"\bsirlib\.([A-Za-z_]\w*)", cell.source)) <= set(sirlib.__all__)
        for output in cell.outputs:
            data = output.get("data", {})
            assert output.get("name") != "stderr"
            assert not re.search(
                r"/(tmp|home|Users|work)/", output.get("text", "") + data.get("text/plain", "")
            )
            if "image/png" in data and "text/html" not in data:
                assert len(cell.metadata.mystnb.image.alt) > 30


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_code_that_is_shown_needs_nothing_from_a_folded_cell(path):
    unseen = set()
    for cell in nbformat.read(path, as_version=4).cells:
        nodes = list(ast.walk(ast.parse(cell.source))) if cell.cell_type == "code" else []
        names = [node for node in nodes if isinstance(node, ast.Name)]
        made = {name.id for name in names if isinstance(name.ctx, ast.Store)}
        made |= {node.name for node in nodes if isinstance(node, (ast.FunctionDef, ast.alias))}
        if "hide-input" in cell.metadata.get("tags", []):
            unseen |= made
        else:
            unseen -= made
            arguments = {node.arg for node in nodes if isinstance(node, ast.arg)}
            assert not unseen & {name.id for name in names} - arguments, cell.source


def test_a_wrong_formula_in_the_library_fails_a_notebook(tmp_path):
    for folder in ("sirlib", "data"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(CHAPTERS[0], tmp_path)
    family = tmp_path / "sirlib" / "families.py"
    family.write_text(
        family.read_text(encoding="utf-8").replace('"gamma*I"', '"1.0001*gamma*I"'),
        encoding="utf-8",
    )
    options = [
        "--nbval",
        "--nbval-current-env",
        "--nbval-sanitize-with",
        ROOT / "tests" / "nbval.cfg",
    ]
    result = subprocess.run(
        [sys.executable, "-m", "pytest", "-x", *options, CHAPTERS[0].name],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert re.search(r"1 failed, \d+ passed", result.stdout)
    assert "infectious on day 60" in result.stdout


def test_copy_writes_the_chapters_and_overwrites_nothing(tmp_path):
    mine = tmp_path / CHAPTERS[0].name
    mine.write_text("my notes")
    said = subprocess.check_output([sys.executable, "-m", "sirlib", "copy", tmp_path], text=True)
    assert mine.read_text() == "my notes"
    assert f"kept your {mine}" in said
    assert all((tmp_path / path.name).read_bytes() == path.read_bytes() for path in CHAPTERS[1:])
    linked = {
        name
        for path in CHAPTERS
        for name in re.findall(r"\]\((\w+\.md)\)", path.read_text(encoding="utf-8"))
    }
    assert linked <= {path.name for path in tmp_path.iterdir()}


def test_a_line_that_the_kernel_sent_in_pieces_stays_one_line():
    pieces = [
        nbformat.v4.new_output("stream", text=text) for text in ("R0 = 2, ", "z = 0.8\n", "a")
    ]
    assert [output.text for output in joined_streams(pieces)] == ["R0 = 2, z = 0.8\na"]


@pytest.mark.parametrize("address", ["", "https://github.com/example/book"])
def test_launch_buttons_wait_for_the_repositorys_address(address, tmp_path):
    shutil.copytree(ROOT / "_ext", tmp_path / "_ext")
    (folder := tmp_path / "chapters").mkdir()
    header = (ROOT / "chapters" / "index.md").read_text(encoding="utf-8").split("# ")[0]
    (folder / "index.md").write_text(header + "# Front")
    notebook = nbformat.read(CHAPTERS[0], as_version=4)
    notebook.cells = [nbformat.v4.new_markdown_cell("# One")]
    nbformat.write(notebook, folder / "one.ipynb")
    toc = "{format: jb-book, root: chapters/index, chapters: [file: chapters/one]}"
    (tmp_path / "_toc.yml").write_text(toc)
    config = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
    config["repository"]["url"], config["execute"]["execute_notebooks"] = address, "off"
    (tmp_path / "_config.yml").write_text(yaml.safe_dump(config))
    build = "from jupyter_book.cli.main import main; main()"
    subprocess.run([sys.executable, "-c", build, "build", "-W", tmp_path], check=True)

    built = (tmp_path / "_build" / "html" / "chapters").glob("*.html")
    html = "".join(page.read_text(encoding="utf-8") for page in built)
    launch = "https://mybinder.org/v2/gh/example/book/main?urlpath=lab/tree/chapters/one.ipynb"
    assert re.findall(r'href="(https://mybinder[^"]*)', html) == ([launch] if address else [])


def test_the_reference_page_lists_every_public_name():
    page = (ROOT / "chapters" / "reference.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r":: sirlib\.(\w+)", page)) == sorted(sirlib.__all__)
