"""What whole frames gave, by user."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from . import _structs
from ._events import STOP_REASONS, Events, StopReason, no_slots, no_users
from ._library import copy_of


@dataclass(frozen=True, eq=False)
class Result:
    """What was recovered from a frame. Its arrays are its own."""

    recovered: NDArray[np.bool_]
    """One for each user."""
    packets: NDArray[Any]
    """A row for each user, in the form of the payloads: bytes or symbols, or one value. Zero where not recovered."""
    iterations: int
    """The iterations of belief propagation that recovered a user."""
    inactivated: int
    """The users that `inactivation` carried as unknowns."""
    stop_reason: StopReason
    """Whether a limit of the decoder ended it early."""
    contradicting_slots: NDArray[np.int64] | None
    """With `verify`: the slots whose equations contradict the recovered packets."""
    suspects: NDArray[np.int64] | None
    """With `repair`: the rows of the matrix that were left out, in rising order."""
    confirmed: NDArray[np.bool_] | None
    """With `repair`: for each user, whether a second slot vouches for its packet."""
    repair_failed: bool
    """Whether the equations that `repair` kept still disagree, so that packets may be wrong. That also gives a warning."""
    rejected: int
    """How often the packet check said no."""
    suspect_slots: NDArray[np.int64] | None = None
    """With `repair`: the slots of `suspects`, each once. One whose users were listed wrongly is named here."""
    rejected_users: NDArray[np.uint64] = field(default_factory=no_users)
    """Those to whom the packet check said no."""

    @cached_property
    def events(self) -> Events:
        """The same in the shape that streams give."""
        users, lost = (np.flatnonzero(chosen).astype(np.uint64) for chosen in (self.recovered, ~self.recovered))
        return Events(
            users,
            self.packets[self.recovered],
            self.rejected,
            slots=np.full(len(users), -1, np.int64),
            lost_users=lost,
            lost_slots=np.full(len(lost), -1, np.int64),
            waiting=0,
            backlog=False,
            rejected_users=self.rejected_users,
            contradicting_slots=no_slots() if self.contradicting_slots is None else self.contradicting_slots,
            stop_reason=self.stop_reason,
        )


def result_of(
    summary: _structs.Result,
    recovered: NDArray[np.bool_],
    packets: NDArray[Any],
    confirmed: NDArray[np.bool_] | None,
    verified: bool,
    slot_names: NDArray[np.int64] | None = None,
) -> Result:
    """The summary's lists must be empty, or its decoder must not have been called since."""

    def slots(start: int, count: int) -> NDArray[np.int64]:
        numbers = copy_of(start, count, np.uint32).astype(np.int64)
        return numbers if slot_names is None else slot_names[numbers]

    def suspects() -> NDArray[np.int64]:
        return np.sort(copy_of(summary.suspects, (summary.suspect_count, 2), np.uint32)[:, 1].astype(np.int64))

    return Result(
        recovered=recovered,
        packets=packets,
        iterations=summary.iterations,
        inactivated=summary.inactivated,
        stop_reason=STOP_REASONS[summary.stop_reason],
        contradicting_slots=slots(summary.contradicting_slots, summary.contradicting_slot_count) if verified else None,
        suspects=None if confirmed is None else suspects(),
        confirmed=confirmed,
        repair_failed=bool(summary.repair_failed),
        rejected=summary.rejected_count,
        suspect_slots=None if confirmed is None else slots(summary.suspect_slots, summary.suspect_slot_count),
    )


@dataclass(frozen=True, eq=False, repr=False)
class Results(Sequence[Result]):
    """What was recovered from many frames. `results[i]` is the `Result` of one, as a view of the arrays here."""

    offsets: NDArray[np.int64]
    """Frame i has the users from `offsets[i]` up to `offsets[i + 1]` of the arrays below."""
    recovered: NDArray[np.bool_]
    packets: NDArray[Any]
    confirmed: NDArray[np.bool_] | None
    _verified: bool
    _summaries: NDArray[Any]
    _finished: dict[int, Result] = field(default_factory=dict)
    """The frames whose lists had to be copied at once. The others' results are made when they are asked for."""

    @cached_property
    def lost(self) -> NDArray[np.int64]:
        """For each frame, how many of its users were not recovered."""
        return np.diff(np.searchsorted(np.flatnonzero(~self.recovered), self.offsets)).astype(np.int64)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __repr__(self) -> str:
        return f"<Results of {len(self)} frames: {np.count_nonzero(self.recovered)} of {len(self.recovered)} users recovered>"

    @overload
    def __getitem__(self, index: int) -> Result: ...

    @overload
    def __getitem__(self, index: slice) -> list[Result]: ...

    def __getitem__(self, index: int | slice) -> Result | list[Result]:
        frame = range(len(self))[index]
        if isinstance(frame, range):
            return [self[each] for each in frame]
        if frame in self._finished:
            return self._finished[frame]
        summary = _structs.Result.from_buffer_copy(self._summaries[frame : frame + 1].tobytes())
        return result_of(summary, *self._views(frame), self._verified)

    def _views(self, frame: int) -> tuple[NDArray[np.bool_], NDArray[Any], NDArray[np.bool_] | None]:
        users = slice(self.offsets[frame], self.offsets[frame + 1])
        return self.recovered[users], self.packets[users], None if self.confirmed is None else self.confirmed[users]

    def _take(self, frame: int, result: Result) -> None:
        """Takes in a frame that was decoded by itself."""
        recovered, packets, confirmed = self._views(frame)
        recovered[:], packets[:] = result.recovered, result.packets
        if confirmed is not None:
            confirmed[:] = result.confirmed
        self._finished[frame] = replace(result, recovered=recovered, packets=packets, confirmed=confirmed)
