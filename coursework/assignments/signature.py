"""The lines in which a student types their name and their ID."""

import re

NAME = re.compile(r"""(?m)^NAME *= *(["'])(.*?)\1""")
# An ID may have been typed as a number, or after the quotes and not between them.
ID = re.compile(r"""(?m)^ID *= *(?:(?P<quote>["'])(?P<text>.*?)(?P=quote))? *(?P<bare>\w[\w-]*)?""")


def typed_id(code: str) -> str:
    """Return the last ID that code assigns, or "" if there is none."""
    typed = [(match["text"] or "").strip() or _bare(match) for match in ID.finditer(code)]
    return next(filter(None, reversed(typed)), "")


def _bare(match: re.Match[str]) -> str:
    """Return an ID that is not in quotes. A word with no digit is code, such as input()."""
    return match["bare"] if re.search(r"\d", match["bare"] or "") else ""


def signed(code: str, name: str, id: str) -> str:
    """Return code with this name and this ID in place of those that it assigns."""
    code = NAME.sub(lambda _: f"NAME = {_quoted(name)}", code)
    return ID.sub(lambda match: f"ID = {_quoted(id)}{_trailing_space(match[0])}", code)


def is_only_signature(code: str) -> bool:
    """Return whether a cell does nothing but give a name and an ID."""
    return not re.sub("#.*", "", ID.sub("", NAME.sub("", code))).strip()


def _quoted(text: str) -> str:
    """Return text as Python, with double quotes if it is empty."""
    return repr(text) if text else '""'


def _trailing_space(text: str) -> str:
    """Return the spaces with which text ends."""
    return text[len(text.rstrip()) :]
