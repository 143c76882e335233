"""Text from outside: a table's encoding, a number in a cell, and characters that cannot be stored.

`sirlib.data.encoding` holds the rules for encodings. This module words its refusals for a lecturer.
"""

import re
import unicodedata
from typing import Any

from sirlib.data.encoding import Decoded, decode_whole, is_workbook


def decoded(content: bytes, encoding: str | None) -> Decoded:
    """Return the text of a gradebook or of marks.csv, and the encoding to write it back in.

    `encoding` is the value of --encoding, which applies only to a file that is not in Unicode.
    A workbook, and a file whose names would come out garbled, raise ValueError with the remedy.
    """
    if is_workbook(content):
        raise ValueError("this is a workbook; use Save As, CSV UTF-8")
    try:
        return decode_whole(content, fallback=encoding)
    except LookupError:
        raise ValueError(f"there is no encoding called {encoding!r}") from None
    except UnicodeError:
        raise ValueError(
            "it is not in UTF-8, and does not read as Western European text. Save it as CSV UTF-8, "
            "or name its code page, as in --encoding cp1251"
        ) from None


def printable(text: str) -> str:
    """Return text with accents in one form, and without what no file could store."""
    return unicodedata.normalize("NFC", text.encode("utf-8", "replace").decode()).replace("\0", "")


def number(text: Any) -> float | None:
    """Read a number as a spreadsheet may have written it, or return None."""
    if re.fullmatch(r"[-+−]?[0-9]*[.,]?[0-9]+(?:[eE][-+]?[0-9]{1,2})?", text := str(text).strip()):
        return float(text.replace(",", ".").replace("−", "-"))
    return None
