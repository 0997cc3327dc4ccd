"""Seeded random traffic, the same as `ncsa generate` writes."""

import ctypes
import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _convert, _structs
from ._batch import Batch
from ._library import Handle, copy_of


@dataclass(frozen=True, eq=False)
class Traffic:
    """A frame, or a run of traffic without frames, and what its users sent. Users count from 0.

    `ncsa.decode` takes `matrix`, `payloads` and `slots`. Streams take `batch`, which also lists who sent in a slot that has
    no equations.
    """

    batch: Batch
    packets: NDArray[np.uint8]
    """Users × packet bytes, as sent."""
    field: int
    polynomial: int | None

    @property
    def payloads(self) -> NDArray[np.uint8]:
        """Equations × packet bytes."""
        return self.batch.payloads

    @cached_property
    def slots(self) -> NDArray[np.int64]:
        """The slot of each equation."""
        return np.repeat(np.arange(len(self.batch), dtype=np.int64), np.diff(self.batch.equation_offsets))

    @cached_property
    def matrix(self) -> Any:
        """Equations × users, as a `scipy.sparse.csr_array`."""
        from scipy.sparse import csr_array  # Slow to import, and nothing else needs it.

        batch = self.batch
        widths = np.diff(batch.user_offsets)[self.slots]
        offsets = np.concatenate([[0], np.cumsum(widths)]).astype(np.int32)
        transmissions = np.arange(offsets[-1]) + np.repeat(batch.user_offsets[self.slots] - offsets[:-1], widths)
        entries = batch.coefficients.copy(), batch.users[transmissions].astype(np.int32), offsets
        matrix = csr_array(entries, shape=(len(widths), len(self.packets)))
        matrix.eliminate_zeros()
        matrix.sort_indices()
        return matrix


def generate(
    phy: str | os.PathLike[str],
    degrees: str | Mapping[int, float],
    *,
    users: int | None = None,
    slots: int | None = None,
    load: float | None = None,
    packet_bytes: int = 64,
    field: int | None = None,
    polynomial: int | None = None,
    poisson: bool = False,
    span: int | None = None,
    first_copy: Literal["random", "now"] = "random",
    erasure: float = 0,
    no_retry: bool = False,
    seed: int = 1,
    frame: int = 0,
) -> Traffic:
    """Draws one frame. The arguments are the options of `ncsa generate`, and give the same frame as there.

    Args:
        phy: The physical layer, such as "pnc:10", "xor" or "mds:2", or the path of a layer file.
        degrees: The distribution of a user's number of copies, such as "x^3" or {2: 0.5, 3: 0.5}.
        users: Give two of `users`, `slots` and `load`.
        field: The order of the field, if it is not the layer's usual one.
        poisson: Makes the number of users Poisson, with `users` as its mean.
        span: Drops frames: users arrive at rate `load` in each of `slots`, and send within this many slots.
        first_copy: With `span`, "now" puts a copy into the slot of arrival.
        erasure: The chance that a slot yields nothing.
        no_retry: With "capture" or "cf", a frame's slots hold the equations of their retries too. This leaves those out, as
            `span` needs.
        frame: Which frame, or run, of the seed's sequence.
    """
    if first_copy not in ("random", "now"):
        raise ValueError(f"first_copy is {first_copy!r}, which is not 'random' or 'now'.")
    if load is not None and not _convert.is_real(load):
        raise TypeError(f"load must be a number, not {type(load).__name__}.")
    if load is not None and not load > 0:
        raise ValueError(f"load is {load}, which is not above 0.")
    options = _structs.TrafficOptions(
        phy=_convert.text(os.fspath(phy), "phy"),
        degrees=_convert.degrees(degrees),
        users=_convert.optional(users, "users"),
        slots=_convert.optional(slots, "slots"),
        load=float(load or 0),
        packet_bytes=_convert.whole_number(packet_bytes, "packet_bytes"),
        field=_convert.optional(field, "field"),
        polynomial=_convert.optional(polynomial, "polynomial"),
        poisson=bool(poisson),
        span=_convert.optional(span, "span"),
        first_copy_now=first_copy == "now",
        erasure=float(erasure),
        no_retry=bool(no_retry),
        seed=_convert.whole_number(seed, "seed", high=2**64 - 1),
    )
    with _Generator("traffic", options) as generator:
        return generator.draw(_convert.whole_number(frame, "frame"))


class _Generator(Handle):
    def draw(self, index: int) -> Traffic:
        result = _structs.TrafficResult()
        self._call("traffic_generate", ctypes.c_int64(index), ctypes.byref(result))
        for notice in result.notices.decode().splitlines():
            warnings.warn(notice, stacklevel=3)
        batch = result.batch.contents

        def rows(start: int, count: int) -> NDArray[np.uint8]:
            return copy_of(start, (count, result.packet_bytes), np.uint8)

        return Traffic(
            Batch(
                copy_of(batch.user_offsets, batch.slot_count + 1, np.int32),
                copy_of(batch.equation_offsets, batch.slot_count + 1, np.int32),
                copy_of(batch.ids or batch.users, batch.transmission_count, np.uint64 if batch.ids else np.int32),
                copy_of(
                    batch.coefficients or batch.wide_coefficients,
                    batch.coefficient_count,
                    np.uint32 if batch.wide_coefficients else np.uint8,
                ),
                rows(batch.payloads, batch.equation_count),
            ),
            packets=rows(result.packets, result.user_count),
            field=result.field,
            polynomial=result.polynomial or None,
        )
