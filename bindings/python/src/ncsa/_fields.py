"""Which field the caller means. An array of the `galois` package names its own, and is known by its attributes alone."""

from typing import Any, NamedTuple

from . import _convert

# The library's, which differ from those of `galois` for four orders.
USUAL_POLYNOMIALS = {4: 0x7, 8: 0xB, 16: 0x13, 32: 0x25, 64: 0x43, 128: 0x89, 256: 0x11D, 2**16: 0x1100B, 2**32: 0x100400007}

FieldLike = int | type
"""The order of a field, or a class made by `galois.GF`."""


class Field(NamedTuple):
    order: int
    polynomial: int
    """0 for a prime field."""

    def __str__(self) -> str:
        return f"GF({self.order})" + (f" with the polynomial {self.polynomial:#x}" if self.polynomial else "")


def choose(field: object, polynomial: object, **arrays: object) -> Field:
    """The field of the arrays that have one, which the arguments must agree with. Otherwise the arguments', or GF(2)."""
    own = _fields_in(arrays)
    if (named := _of_class(field)) is not None:
        own, field = [("field", named), *own], None
    order = None if field is None else _convert.whole_number(field, "field", 2, 2**32)
    wanted = _convert.optional(polynomial, "polynomial")
    if not own:
        return _field(order or 2, wanted)

    name, chosen = own[0]
    if order not in (None, chosen.order):
        raise ValueError(f"field is {order}, but {name} is over {chosen}.")
    if wanted and _field(chosen.order, wanted) != chosen:
        raise ValueError(f"polynomial is {wanted:#x}, but {name} is over {chosen}.")
    require(chosen, name, **arrays)
    return chosen


def require(field: Field, owner: str, **arrays: object) -> None:
    for name, own in _fields_in(arrays):
        if own != field:
            raise ValueError(f"{name} is over {own}, but {owner} is over {field}.")


def class_of(values: object) -> type | None:
    """The `galois` class of an array, or of a list's rows or values."""
    kinds = [kind for kind in _types_in(values) if _of_class(kind)]
    if len(kinds) > 1:
        raise ValueError(f"A list mixes arrays over {_of_class(kinds[0])} and {_of_class(kinds[1])}.")
    return kinds[0] if kinds else None


def _field(order: int, polynomial: int) -> Field:
    # The two polynomials of degree 1 define the same arithmetic.
    return Field(order, 0 if order == 2 and polynomial in (2, 3) else polynomial or USUAL_POLYNOMIALS.get(order, 0))


def _of_class(kind: Any) -> Field | None:
    if not isinstance(kind, type) or not hasattr(kind, "irreducible_poly"):
        return None
    field: Any = kind
    return Field(int(field.order), int(field.irreducible_poly) if field.degree > 1 else 0)


def _fields_in(arrays: dict[str, object]) -> list[tuple[str, Field]]:
    return [(name, field) for name, values in arrays.items() for kind in _types_in(values) if (field := _of_class(kind))]


def _types_in(values: object) -> set[type]:
    """Its type, or those of a list's rows and values."""
    if not isinstance(values, list | tuple):
        return {type(values)}
    kinds = set(map(type, values))
    return kinds.union(*map(_types_in, values)) if list in kinds or tuple in kinds else kinds
