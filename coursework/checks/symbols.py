"""Matching the symbols in a student's formulas to those that the assignment declared."""

import re
import unicodedata
from typing import Any

import sympy as sp


def in_our_symbols(names: dict[str, Any], symbols: str) -> dict[str, Any]:
    """Return the formulas among `names`, with any symbol that was declared anew spelled as ours.

    `symbols` holds our spellings, with spaces between. A student who writes
    ``beta = sp.Symbol("β")`` or ``beta = sp.Symbol("b")`` still means our beta.
    """
    if not symbols:
        return {}
    ours = {_plain(name): name for name in symbols.split()}
    by_variable = {
        value: ours[_plain(name)]
        for name, value in names.items()
        if _plain(name) in ours and isinstance(value, sp.Symbol)
    }

    def our(symbol: sp.Symbol) -> sp.Symbol:
        """Return the symbol under our name for it, which its own name or its variable's gives."""
        name = ours.get(_plain(symbol.name), by_variable.get(symbol, symbol.name))
        return sp.Symbol(name, **symbol.assumptions0)

    return {
        name: value.xreplace({symbol: our(symbol) for symbol in value.atoms(sp.Symbol)})
        for name, value in names.items()
        if isinstance(value, (sp.Expr, sp.MatrixBase))
    }


def _plain(name: str) -> str:
    """Return a name in one spelling: R_0, R_{0} and R₀ are R0, and λ and lam are lambda."""
    name = re.sub(r"[\\_{}$]", "", unicodedata.normalize("NFKC", name))
    name = re.sub("[α-ω]", lambda letter: unicodedata.name(letter[0]).split()[-1].lower(), name)
    return re.sub("^lam.*", "lambda", name.removeprefix("var"))
