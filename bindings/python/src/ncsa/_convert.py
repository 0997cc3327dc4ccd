"""Turns what callers have into the arrays that C takes. It goes by values, never by the bytes that hold them."""

import numbers
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

MAX_INT32 = 2**31 - 1

# The library checks its limits too, but only after arrays of these sizes have been allocated.
_LIMITS = {"equations": 750_000_000, "users": 2**27, "packet bytes": 2**24}


def is_real(value: object) -> bool:
    return isinstance(value, numbers.Real | np.bool_)


def whole_number(value: object, name: str, low: int = 0, high: int = 2**63 - 1) -> int:
    """Takes 3, 3.0 and np.int8(3) alike, and the [[3]] of a MATLAB file. ctypes would wrap a number that is out of range."""
    number: Any = value.item() if isinstance(value, np.ndarray | np.generic) and value.size == 1 else value
    if not is_real(number):
        raise TypeError(f"{name} must be a whole number, not {type(value).__name__}.")
    if not _fits(number, low, high):
        raise ValueError(f"{name} is {value}, which is not a whole number from {low} to {high}.")
    return int(number)


def optional(value: object, name: str) -> int:
    """A positive number, or None as the 0 that means the default in C."""
    return 0 if value is None else whole_number(value, name, low=1)


def text(value: object, name: str) -> bytes:
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a string, not {type(value).__name__}.")
    if "\0" in value:
        raise ValueError(f"{name} has a null character.")
    return value.encode()


def degrees(value: object) -> bytes:
    """A distribution as text, from text, a dict of each degree's share, or a SymPy polynomial."""
    if isinstance(value, Mapping):
        value = ",".join(f"{whole_number(degree, 'A degree')}:{float(share)!r}" for degree, share in value.items())
    elif hasattr(value, "as_expr"):
        value = str(value.as_expr())
    return text(value, "degrees")


def numeric(values: object, name: str, axes: tuple[str, ...]) -> NDArray[Any]:
    """An array of real numbers with the given axes. It is not copied if it is one already."""
    expected = " × ".join(axes) if len(axes) > 1 else "a vector"
    array = numbers_in(values, name, expected)
    if len(axes) == 1 and array.ndim == 2 and min(array.shape) <= 1:
        array = array.reshape(-1)  # MATLAB's files hold a vector as a row or a column.
    if array.ndim != len(axes):
        raise ValueError(f"{name} must be {expected}, but its shape is {array.shape}.")
    check_limits(name, axes, array.shape)
    return array


def numbers_in(values: object, name: str, expected: str) -> NDArray[Any]:
    if isinstance(values, np.ma.MaskedArray) and np.any(values.mask):
        raise ValueError(f"{name} has masked values.")
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise ValueError(f"{name} must be {expected}, but its rows differ in length.") from error
    if isinstance(values, list | tuple) and array.dtype.kind == "f" and array.size and not array.max() < 2**53:
        array = np.array(values, dtype=object)  # NumPy rounds a list that has both small and 64-bit integers.
    if array.dtype.kind not in "biufO" or (array.dtype.kind == "O" and array.ndim == 0):
        found = array.dtype if isinstance(values, np.ndarray | list | tuple) else type(values).__name__
        raise TypeError(f"{name} must be an array of integers, booleans or whole floats, not {found}.")
    return array


def check_limits(name: str, axes: tuple[str, ...], shape: tuple[int, ...]) -> None:
    for axis, length in zip(axes, shape, strict=True):
        if length > _LIMITS.get(axis, length):
            raise ValueError(f"{name} has {length} {axis}, which is above the limit of {_LIMITS[axis]}.")


def cast(array: NDArray[Any], dtype: DTypeLike, high: int, where: str | Callable[[int], str], what: str = "") -> NDArray[Any]:
    """The same values as `dtype`, if all are whole and from 0 to `high`.

    `where` is the array's name, or gives the name of the value at a flat index. `what` says what the values should be.
    """
    if array.dtype.kind == "b":
        # A view of other bytes as booleans can hold any nonzero byte for true.
        return np.minimum(array.view(np.uint8), 1).astype(dtype, copy=False)
    if _in_range(array, high):
        converted = array.astype(dtype, copy=False)
        if array.dtype.kind != "f" or np.array_equal(converted, array):
            return converted

    index = _first_misfit(array, high)
    position = where(index) if callable(where) else f"{where}[{', '.join(map(str, np.unravel_index(index, array.shape)))}]"
    value = array.flat[index]
    if array.dtype.kind == "O" and not is_real(value):
        raise TypeError(f"{position} is {value!r}, which is not a number.")
    raise ValueError(f"{position} is {value}, which is not {what or f'a whole number from 0 to {high}'}.")


def vector(values: object, name: str, axis: str, dtype: type[np.integer[Any]]) -> NDArray[Any]:
    """A contiguous vector of any values of `dtype` from 0 up."""
    return packed(cast(numeric(values, name, (axis,)), dtype, int(np.iinfo(dtype).max), name))


def coefficients(array: NDArray[Any], field: int, where: str | Callable[[int], str]) -> NDArray[Any]:
    """Elements of a field, as the bytes or words of C."""
    return packed(cast(array, np.uint8 if field <= 256 else np.uint32, field - 1, where, f"in GF({field})"))


def coefficient_fields(array: NDArray[Any]) -> dict[str, int]:
    return {"coefficients" if array.itemsize == 1 else "wide_coefficients": array.ctypes.data}


def packed(array: NDArray[Any]) -> NDArray[Any]:
    return array if array.flags.c_contiguous and array.flags.aligned else array.copy()


def _fits(value: Any, low: int, high: int) -> bool:
    return is_real(value) and bool(low <= value <= high and value == int(value))


def _in_range(array: NDArray[Any], high: int) -> bool:
    if array.dtype.kind == "O":
        return all(_fits(value, 0, high) for value in array.flat)
    if array.size == 0 or (array.dtype.kind == "u" and np.iinfo(array.dtype).max <= high):
        return True
    if array.dtype.kind == "i" and array.dtype.isnative and high <= np.iinfo(array.dtype).max:
        array = array.view(f"u{array.itemsize}")  # Negative values become too large, which saves a pass.
    # As Python numbers, which compare exactly. NaN fails both.
    return bool((array.dtype.kind == "u" or array.min().item() >= 0) and array.max().item() <= high)


def _first_misfit(array: NDArray[Any], high: int) -> int:
    if array.dtype.kind == "O":
        return next(index for index, value in enumerate(array.flat) if not _fits(value, 0, high))
    values = array.astype(np.longdouble)
    return int(np.argmin((values >= 0) & (values < np.longdouble(high) + 1) & (values == np.floor(values))))
