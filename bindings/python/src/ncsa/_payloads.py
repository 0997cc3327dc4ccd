"""Payloads as callers have them, and packets in the same form."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _convert, _fields


class Form(NamedTuple):
    """How the caller's array differs from rows of bytes."""

    symbol_bytes: int = 1
    is_vector: bool = False

    def view(self, rows: NDArray[np.uint8]) -> NDArray[Any]:
        symbols = rows if self.symbol_bytes == 1 else rows.view(f"<u{self.symbol_bytes}")
        return symbols[:, 0] if self.is_vector else symbols


def read(payloads: object, equations: int | None, order: int) -> tuple[NDArray[np.uint8], Form]:
    """Contiguous rows of bytes for C."""
    array, is_vector = table(payloads, equations)
    symbol_bytes = 1 if order <= 256 else 2 if order <= 2**16 else 4
    # Never by the values, or a frame of small symbols would be read as bytes. A single value cannot be a byte in such a field.
    if symbol_bytes > 1 and (holds_symbols(payloads, array) or (array.shape[1] == 1 and array.itemsize > 1)):
        symbols = _convert.cast(array, f"<u{symbol_bytes}", order - 1, "payloads", f"in GF({order})")
        return _convert.packed(symbols).view(np.uint8), Form(symbol_bytes, is_vector)
    what = "a byte" if symbol_bytes == 1 else f"a byte: symbols of GF({order}) go in an array of uint{8 * symbol_bytes}"
    return _convert.packed(_convert.cast(array, np.uint8, 255, "payloads", what)), Form(1, is_vector)


def table(payloads: Any, equations: int | None) -> tuple[NDArray[Any], bool]:
    """A row of numbers for each equation, from an array, a list of `bytes` or None; and whether it was given as a vector."""
    if payloads is None:
        return np.empty((equations or 0, 0), np.uint8), False
    if hasattr(payloads, "toarray"):
        payloads = _dense(payloads)
    elif isinstance(payloads, list | tuple):
        payloads = [np.frombuffer(row, np.uint8) if isinstance(row, bytes) else row for row in payloads] or np.empty((0, 0))
    array = _convert.numbers_in(payloads, "payloads", "equations × packet bytes")
    is_vector = array.ndim == 1
    # MATLAB's files hold a vector as a row.
    if equations is not None and (is_vector or (equations > 1 and array.shape == (1, equations))):
        array = array.reshape(-1, 1)
    array = _convert.numeric(array, "payloads", ("equations", "packet bytes"))
    if equations not in (None, len(array)):
        raise ValueError(f"payloads has {len(array)} rows for {equations} equations.")
    return array, is_vector


def holds_symbols(payloads: object, array: NDArray[Any]) -> bool:
    """Whether, over GF(2^16) and GF(2^32), its values are whole symbols."""
    return (array.dtype.kind == "u" and array.itemsize > 1) or _fields.class_of(payloads) is not None


def _dense(sparse: Any) -> Any:
    if hasattr(sparse, "tocoo"):
        entries = sparse.tocoo(copy=True)
        stored = entries.nnz
        entries.sum_duplicates()
        if entries.nnz < stored:
            raise ValueError("payloads is sparse and repeats an entry, which SciPy would not add in the field.")
    return sparse.toarray()
