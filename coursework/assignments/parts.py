"""A cell of checks: each function under ``@check(marks=…)`` is one part of its task."""

import ast
import re
import string
from typing import NamedTuple

from .assignment import SourceError
from .markers import Marked, joined
from .names import used

DECORATOR = re.compile(r"(?m)^@check\b")


class CheckFunction(NamedTuple):
    """A part's function. `decorator` and `lines` hold indexes of the cell's lines."""

    title: str
    points: float
    decorator: range
    lines: range
    header_end: int  # the index of the last line of its `def` or its docstring
    has_docstring: bool
    is_visible: bool
    has_hidden_tests: bool


def check_functions(marked: Marked, tree: ast.Module) -> list[CheckFunction]:
    """Return the cell's parts, in order."""
    return [
        _check_function(statement, decorator, marked)
        for statement in tree.body
        if isinstance(statement, ast.FunctionDef)
        for decorator in statement.decorator_list
        if re.match(r"check\b", ast.unparse(decorator))
    ]


def _check_function(node: ast.FunctionDef, decorator: ast.expr, marked: Marked) -> CheckFunction:
    """Describe one function, or raise `SourceError` if it cannot be a part."""
    stated = re.fullmatch(r"check\(marks=(\d+(?:\.\d+)?)\)", ast.unparse(decorator))
    if not stated:
        raise SourceError(
            f"line {decorator.lineno} must give the marks as a number, as in @check(marks=2)"
        )
    if ast.unparse(node.args):
        raise SourceError(f"the check on line {node.lineno} must take no arguments: def _():")
    docstring = ast.get_docstring(node)
    tests = node.body[1:] if docstring else node.body
    return CheckFunction(
        title=" ".join((docstring or "").split()),
        points=float(stated[1]),
        decorator=range(decorator.lineno - 1, decorator.end_lineno or 0),
        lines=range(decorator.lineno - 1, node.end_lineno or 0),
        header_end=(node.body[0].end_lineno or 0) - 1 if docstring else node.lineno - 1,
        has_docstring=bool(docstring),
        is_visible=any(not marked.is_inside(test.lineno - 1) for test in tests),
        has_hidden_tests=any(map(marked.is_inside, range(node.lineno, node.end_lineno or 0))),
    )


def part_labels(task: int, count: int) -> list[str]:
    """Return "2" for the only part of task 2, or else "2a", "2b" and so on."""
    if count == 1:
        return [str(task)]
    letters = string.ascii_lowercase
    return [f"{task}{letters[k % 26] * (1 + k // 26)}" for k in range(count)]


def without_parts(functions: list[CheckFunction], marked: Marked) -> str:
    """Return the cell with these parts blanked out, so that each other line keeps its number."""
    blanked = {k for function in functions for k in function.lines}
    return "\n".join("" if k in blanked else line for k, line in enumerate(marked.lines))


def handed_out(marked: Marked, functions: list[CheckFunction], labels: list[str]) -> str:
    """Return the cell without its hidden tests, and with each part under its label."""
    lines = marked.outside()
    for function, label in zip(functions, labels, strict=True):
        if marked.is_inside(function.decorator[0]):
            continue
        for k in function.decorator:
            lines[k] = None
        lines[function.decorator[0]] = f'@task_check("{label}", marks={function.points:g})'
        if not function.is_visible and (
            not function.has_docstring or marked.is_inside(function.header_end)
        ):
            lines[function.header_end] = f"{lines[function.header_end] or ''}\n    pass"
    text = joined(lines)
    try:
        names = used(ast.parse(text))
    except SyntaxError as error:
        raise SourceError(
            f"without its hidden tests it is not valid Python ({error.msg}); "
            "put ### BEGIN HIDDEN TESTS and ### END HIDDEN TESTS around whole statements"
        ) from None
    if "model_answer" in names:
        raise SourceError(
            "it uses model_answer where students would run it, and they have no model answer; "
            "put that line between ### BEGIN HIDDEN TESTS and ### END HIDDEN TESTS"
        )
    return text
