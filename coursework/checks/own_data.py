"""Each student's own random numbers, and the form in which their own data travel."""

import hashlib
import re
import unicodedata
from typing import Any

import numpy as np

NO_ID = "Type your student ID between the quotes of ID, near the top, and run that cell."


def plain_id(typed: object) -> str:
    """Return an ID in one form, whatever its case, spaces and punctuation.

    A number loses its leading zeros, as it may have done in a spreadsheet.

    >>> plain_id(" AB-123 "), plain_id("00123"), plain_id(123)
    ('ab123', '123', '123')
    """
    plain = re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", str(typed)).casefold())
    return re.sub(r"^0+(?=\d+$)", "", plain)


def own_random(ID: str | int, seed: str) -> np.random.RandomState:
    """Return a source of random numbers that depends only on a student's ID and on `seed`.

    It is numpy's `RandomState`, whose draws numpy keeps the same in every version, as it does not
    for `default_rng`. Give each assignment a `seed` of its own, which may be any text.

    Examples
    --------
    >>> first, second = own_random("AB-123", "midterm"), own_random("ab123", "midterm")
    >>> first.randint(1000) == second.randint(1000)
    True
    """
    return np.random.RandomState(np.frombuffer(id_digest(ID, seed), dtype="<u4"))


def id_digest(ID: str | int, seed: str) -> bytes:
    """Return the SHA-256 of an ID and a seed. Released handouts depend on its form."""
    if ID is None or not plain_id(ID):
        raise ValueError(NO_ID)
    return hashlib.sha256(f"{seed}\0{plain_id(ID)}".encode()).digest()


def encode(value: Any) -> Any:
    """Return data in a form that JSON can hold, or raise TypeError if they are of another kind."""
    if isinstance(value, np.generic) and value.dtype.kind in "biufU":
        return value.item()
    if value is None or isinstance(value, (bool, int, float, str)):
        return value
    if isinstance(value, list):
        return [encode(item) for item in value]
    if isinstance(value, tuple):
        return {"tuple": encode(list(value))}
    if isinstance(value, dict):
        return {"dict": [[encode(key), encode(item)] for key, item in value.items()]}
    if isinstance(value, np.ndarray) and value.dtype.kind in "biufUMO":
        items = value.astype(str) if value.dtype.kind == "M" else value  # M is a date
        flat = encode(items.ravel().tolist())
        return {"array": flat, "dtype": value.dtype.str, "shape": value.shape}
    if type(value).__name__ == "DataFrame":
        columns = {name: column.to_numpy() for name, column in value.items()}
        return {
            "table": encode(columns),
            "index": [value.index.name, encode(np.array(value.index))],
        }
    raise TypeError(
        f"a {type(value).__name__} cannot be handed out; give numbers, text, lists, dictionaries, "
        "numpy arrays or a pandas DataFrame"
    )


def decode(encoded: Any) -> Any:
    """Return the data that `encode` was given."""
    if isinstance(encoded, list):
        return [decode(item) for item in encoded]
    if not isinstance(encoded, dict):
        return encoded
    if "tuple" in encoded:
        return tuple(decode(encoded["tuple"]))
    if "dict" in encoded:
        return {decode(key): decode(item) for key, item in encoded["dict"]}
    if "array" in encoded:
        return np.array(decode(encoded["array"]), encoded["dtype"]).reshape(encoded["shape"])
    import pandas as pd  # here, since it is slow to import

    name, labels = encoded["index"]
    return pd.DataFrame(decode(encoded["table"]), index=pd.Index(decode(labels), name=name))
