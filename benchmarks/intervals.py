"""How often the 95% intervals for R0 hold the true value, over seeded simulated outbreaks."""

import os
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

os.environ["TQDM_DISABLE"] = "1"
import sirlib  # noqa: E402

BOYS, DAYS, TRUE = {"S": 762, "I": 1}, np.arange(15), sirlib.sir(1.7, 0.45)
TRIALS = {"profile": 200, "bootstrap": 60}
CASES = [
    ("normal", "least_squares"),
    ("poisson", "poisson"),
    ("negative_binomial", "negative_binomial"),
    ("negative_binomial", "least_squares"),
]


def covers(noise: str, loss: str, method: str, seed: int) -> tuple[bool, bool]:
    """Return whether the interval holds the truth, and whether it came with a warning."""
    rng, mean = np.random.default_rng(seed), sirlib.solve(TRUE, BOYS, DAYS)["I"][1:]
    if noise == "normal":
        y = abs(mean + rng.normal(0, 3, len(mean)))
    else:
        y = rng.poisson(mean if noise == "poisson" else rng.gamma(12, mean / 12)).astype(float)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        best = sirlib.fit(sirlib.sir(), DAYS[1:], y, BOYS, observed="prevalence", loss=loss)
        low, high = best.interval("R0", method=method, seed=seed)
    return bool(low <= sirlib.r0(TRUE) <= high), bool(caught)


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        for method, trials in TRIALS.items():
            for noise, loss in CASES if method == "profile" else CASES[:3]:
                results = list(pool.map(partial(covers, noise, loss, method), range(trials)))
                share, warned = np.mean(results, axis=0)
                error = np.sqrt(share * (1 - share) / trials)
                print(
                    f"{method}, {noise} noise, {loss} loss: {share:.1%} ± {error:.1%} of {trials},",
                    f"{warned:.1%} with a warning",
                    flush=True,
                )
