"""Finding the pictures in a written answer. Nothing is decoded here.

Jupyter keeps a pasted picture among its cell's `attachments`, and refers to it in the Markdown as
``attachment:NAME``. Colab puts the whole picture into the Markdown, as a ``data:`` URI.
"""

import html
import re
from typing import Any, NamedTuple
from urllib.parse import unquote

from ..text import printable

# The quantifiers never backtrack, since a data URI may be megabytes long.
DATA_URI = r"data:[\w/+.;=-]{0,100}?;base64,(?:[\w+/=%-]++|\n(?=[\w+/=]{60}))*+"
REFERENCE = re.compile(
    r"!\[[^\]\n]{0,500}+\]\((?P<markdown>(?:[^()]++|\([^()]*+\))*+)\)"
    r"|(?P<tag><img\b[^<>]*+>)"
    rf"|(?P<bare>{DATA_URI})",
    re.IGNORECASE,
)
SOURCE = re.compile(r"""\ssrc\s*+=\s*+(?:"([^"]*)"|'([^']*)'|([^\s>]+))""", re.IGNORECASE)
TITLE = re.compile(r"""\s(?:"[^"]*+"|'[^']*+')$""")  # as in ![](address "title")


class Picture(NamedTuple):
    """A picture's `content` in base 64, or the `link`, as typed, to one not in the notebook.

    Its `origin` is "text" if the Markdown places it, "attachment" if it is attached to the cell
    but not placed, and "output" if a code cell drew it.
    """

    content: str
    link: str = ""
    origin: str = "text"


class Passage(NamedTuple):
    """One cell's part of a written answer: its Markdown, and its pictures in base 64.

    Attachments stay with their cell, since two cells may each have an image.png.
    """

    text: str
    attachments: dict[str, str]
    figures: list[str]

    def pieces(self) -> list[str | Picture]:
        """Return the text and the pictures in reading order. Those with no place come last."""
        pieces: list[str | Picture] = []
        position = 0
        for match in REFERENCE.finditer(self.text):
            pieces += [self.text[position : match.start()], self._picture_for(match)]
            position = match.end()
        pieces.append(self.text[position:])
        placed = {piece.content for piece in pieces if isinstance(piece, Picture)}
        for content in self.attachments.values():
            if content not in placed:
                pieces.append(Picture(content, origin="attachment"))
        return pieces + [Picture(content, origin="output") for content in self.figures]

    def pictures(self) -> list[Picture]:
        """Return the pictures alone."""
        return [piece for piece in self.pieces() if isinstance(piece, Picture)]

    def prose(self) -> str:
        """Return the text alone."""
        return REFERENCE.sub(" ", self.text)

    def _picture_for(self, reference: re.Match[str]) -> Picture:
        """Return the picture that the text refers to, with no content if it lies elsewhere."""
        scheme, _, rest = _address(reference).partition(":")
        if scheme.lower() == "data":
            return Picture(unquote(rest.partition(",")[2]))
        if scheme.lower() == "attachment":
            for name in (rest, unquote(rest), html.unescape(rest), rest.replace("\\", "")):
                if name in self.attachments:
                    return Picture(self.attachments[name])
        return Picture("", link=reference[0])


def _address(reference: re.Match[str]) -> str:
    """Return the address in a Markdown image, an <img> tag or a bare data URI."""
    if reference["bare"]:
        return reference["bare"]
    if reference["tag"]:
        source = SOURCE.search(reference["tag"])
        return "".join(source.groups("")).strip() if source else ""
    address = TITLE.sub("", reference["markdown"].strip()).strip()
    return address.removeprefix("<").removesuffix(">")


def attachments_of(cell: dict[str, Any]) -> dict[str, str]:
    """Return the attachments of a notebook's cell by name, in base 64. A broken one is empty."""
    attachments = cell.get("attachments")
    if not isinstance(attachments, dict):
        return {}
    return {printable(name): _content(bundle) for name, bundle in attachments.items()}


def figures_of(cell: dict[str, Any]) -> list[str]:
    """Return the pictures among the saved outputs of a notebook's cell, in base 64."""
    bundles = [output.get("data") for output in outputs_of(cell)]
    return [content for content in map(_content, bundles) if content]


def outputs_of(cell: dict[str, Any]) -> list[dict[str, Any]]:
    """Return a cell's saved outputs, less any that are not of the right form."""
    outputs = cell.get("outputs")
    return [each for each in outputs if isinstance(each, dict)] if isinstance(outputs, list) else []


def multiline(value: Any) -> str:
    """Return a text that a notebook stores whole or as a list of lines, or "" if it is neither."""
    lines = value if isinstance(value, list) else [value]
    return "".join(line for line in lines if isinstance(line, str))


def _content(bundle: Any) -> str:
    """Return the picture in a bundle, which holds one thing under several MIME types, or ""."""
    if not isinstance(bundle, dict):
        return ""
    kinds = [kind for kind in bundle if kind.startswith("image/")]
    kinds.sort(key=lambda kind: kind not in ("image/png", "image/jpeg"))
    return printable(multiline(bundle[kinds[0]])) if kinds else ""
