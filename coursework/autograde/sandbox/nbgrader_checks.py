"""`close` and `same` as the first two editions had them, for marking those editions' handouts.

There, the third argument is a hint, which is shown whatever the wrong answer is.
"""

from typing import Any

import numpy as np
import sympy as sp


def close(got: Any, expected: Any, hint: str, rtol: Any = 1e-6, atol: Any = 0) -> None:
    """Fail with the hint unless the numbers agree, in shape and in value."""
    assert got is not None, "The answer is None. Is a `return` missing?"
    got, expected = np.asarray(got, dtype=float), np.asarray(expected, dtype=float)
    assert got.shape == expected.shape, f"Expected shape {expected.shape}: {hint}"
    assert np.allclose(got, expected, rtol=rtol, atol=atol), hint


def same(got: Any, expected: Any, hint: str, **ranges: Any) -> None:
    """Fail with the hint unless two formulas agree wherever they are tried."""
    kinds = sp.Expr, int, float, np.number
    assert isinstance(got, kinds), f"Give a sympy formula. {hint}"
    pair, rng = sp.Tuple(got, expected), np.random.default_rng(0)
    for _ in range(5):
        names = sorted({symbol.name for symbol in pair.free_symbols})
        at = {name: rng.uniform(*ranges.get(name, (0.2, 0.9))) for name in names}
        a, b = pair.doit().subs({s: at[s.name] for s in pair.free_symbols})
        assert np.isclose(complex(a), complex(b), rtol=1e-8, atol=1e-12), hint
