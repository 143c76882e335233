# The checks use these functions. Run this cell; you need not read it.
# Each imports what it needs, so that no name of yours can disturb it.
from typing import Any

_results: list[tuple[int, bool]] = []


def close(got: Any, expected: Any, hint: str, rtol: Any = 1e-6, atol: Any = 0) -> None:
    """Fail with the hint unless the numbers agree, in shape and in value."""
    import numpy as np

    assert got is not None, "The answer is None. Is a `return` missing?"
    got, expected = np.asarray(got, dtype=float), np.asarray(expected, dtype=float)
    assert got.shape == expected.shape, f"Expected shape {expected.shape}: {hint}"
    assert np.allclose(got, expected, rtol=rtol, atol=atol), hint


def same(got: Any, expected: Any, hint: str, **ranges: Any) -> None:
    """Fail with the hint unless two formulas agree wherever they are tried."""
    import numpy as np
    import sympy as sp

    kinds = sp.Expr, int, float, np.number
    assert isinstance(got, kinds), f"Give a sympy formula. {hint}"
    pair, rng = sp.Tuple(got, expected), np.random.default_rng(0)
    for _ in range(5):
        names = sorted({symbol.name for symbol in pair.free_symbols})
        at = {name: rng.uniform(*ranges.get(name, (0.2, 0.9))) for name in names}
        a, b = pair.doit().subs({s: at[s.name] for s in pair.free_symbols})
        assert np.isclose(complex(a), complex(b), rtol=1e-8, atol=1e-12), hint


def by_hand(function: Any, *args: Any, without: Any = ("sirlib",)) -> Any:
    """Return function(*args), and fail if it calls one of the modules named."""
    import sys

    used, prefixes = set(), tuple(f"{name}." for name in without)

    def watch(frame: Any, event: str, _: Any) -> None:
        if f"{frame.f_globals.get('__name__')}.".startswith(prefixes):
            used.add(frame.f_globals["__name__"])

    sys.setprofile(watch)
    try:
        result = function(*args)
    finally:
        sys.setprofile(None)
    assert not used, f"Write this one yourself, without {' or '.join(without)}."
    return result


def _in_our_symbols(names: dict[str, Any], symbols: str) -> dict[str, Any]:
    """Return the formulas among `names`, with symbols declared anew spelled as ours."""
    import re
    import unicodedata

    import sympy as sp

    def plain(name: str) -> str:  # R_0, R_{0} and R₀ are R0; λ and lam are lambda
        name = re.sub(r"[\\_{}$]", "", unicodedata.normalize("NFKC", name))
        name = re.sub("[α-ω]", lambda m: unicodedata.name(m[0])[19:].lower(), name)
        return re.sub("^lam.*", "lambda", name.removeprefix("var"))

    ours = {plain(name): name for name in symbols.split()}
    held_in = {
        v: ours[plain(n)]
        for n, v in names.items()
        if plain(n) in ours and isinstance(v, sp.Symbol)
    }

    def our(symbol: Any) -> Any:
        name = ours.get(plain(symbol.name), held_in.get(symbol, symbol.name))
        return sp.Symbol(name, **symbol.assumptions0)

    kinds = sp.Expr, sp.MatrixBase
    formulas = {n: v for n, v in names.items() if symbols and isinstance(v, kinds)}
    return {
        n: v.xreplace({s: our(s) for s in v.atoms(sp.Symbol)})
        for n, v in formulas.items()
    }


def task_check(
    task: int, symbols: str = "", _tools: Any = (close, same, by_hand)
) -> Any:
    """Run a check on a copy of your names, so that it changes none of them."""
    import builtins
    import types

    import numpy as np
    import sympy as sp

    import sirlib

    def run(check: Any) -> None:
        names = check.__globals__ | _in_our_symbols(check.__globals__, symbols)
        names |= vars(builtins) | {"np": np, "sp": sp, "sirlib": sirlib}
        names |= {tool.__name__: tool for tool in _tools}
        _results.append((task, False))
        types.FunctionType(check.__code__, names)()
        _results[-1] = task, True
        print(f"Task {task}: the check passed.")

    return run


def before_handing_in(tasks: int) -> None:
    """Say what the marker will see, as far as this kernel can tell."""
    import os
    import re
    import sys

    print(f"Name: {globals().get('NAME') or 'MISSING. Fill in the first cell.'}")
    latest, words = dict(_results), {True: "passed", False: "FAILED", None: "NOT RUN"}
    for task in range(1, tasks + 1):
        print(f"Task {task}: {words[latest.get(task)]}")
    order = [task for task, _ in _results]
    if order != sorted(set(order)):
        print("Some checks were run twice, or out of order. The marker runs each cell")
        print("once, from the top, so restart the kernel and do the same.")

    ours = "_unpack_sirlib(", "def before_handing_in("
    cells = [
        cell
        for cell in globals().get("In", [])
        if not [text for text in ours if text in cell]
    ]
    code = re.sub("#.*", "", "\n".join(cells))
    lists = re.findall(r"(?m)^ *(?:from +(\w+)\S* +import|import +([\w., ]+))", code)
    imported = {
        name for pair in lists for name in re.findall(r"(?:^|,) *(\w+)", "".join(pair))
    }
    packages = "numpy scipy sympy mpmath matplotlib mpl_toolkits pandas networkx sirlib"
    packages += " IPython ipywidgets tqdm"
    for name in sorted(imported - {*packages.split(), *sys.stdlib_module_names}):
        if os.path.exists(f"{name}.py"):
            print(f"Hand in {name}.py as well.")
        else:
            print(f"The marker does not have {name}. No answer may depend on it.")
    if re.search(r"\binput\(", code):
        print("Nobody will answer input() during marking. No answer may depend on it.")
    print("The marker also tries other inputs, and a person reads your written answer.")
    print("Save the notebook, and hand in the .ipynb file.")
