"""Times `ncsa.decode`, from a CSR matrix to new arrays, against the library decoding a frame that it already holds.

Then it times `ncsa.decode_frames` and a loop over `ncsa.decode` on frames like those of `ncsa bench satellite`.
"""

import ctypes
import statistics
import sys
import time
from collections.abc import Callable

import ncsa
import numpy as np
from ncsa import _batch, _fields, _structs
from ncsa._library import call
from numpy.typing import NDArray
from scipy.sparse import csr_array

ROUNDS = 41
SMALL_FRAMES = 1000


class FrameOptions(_structs.Shaped):
    _fields_ = (("user_count", ctypes.c_size_t),)


def decoding_alone(traffic: ncsa.Traffic) -> Callable[[], object]:
    frame, decoder = ctypes.c_void_p(), ctypes.c_void_p()
    users, packet_bytes = traffic.packets.shape
    call("frame_create", ctypes.byref(FrameOptions(packet_bytes=packet_bytes, user_count=users)), ctypes.byref(frame))
    call("frame_add_slots", frame, ctypes.byref(_batch.native(traffic.batch, _fields.Field(2, 0))[0]))
    call("decoder_create", None, ctypes.byref(decoder))
    no_arrays, result = _structs.Arrays(user_count=users), _structs.Result()
    return lambda: call("decode_arrays", decoder, frame, ctypes.byref(no_arrays), ctypes.byref(result))


def checked(traffic: ncsa.Traffic, matrix: csr_array, rows: NDArray[np.intp]) -> Callable[[], object]:
    matrix, payloads, slots = matrix[rows], traffic.payloads[rows], traffic.slots[rows]
    result = ncsa.decode(matrix, payloads, slots)
    if result.recovered.mean() < 0.99 or not np.array_equal(result.packets, traffic.packets * result.recovered[:, None]):
        sys.exit("The packets are wrong.")
    return lambda: ncsa.decode(matrix, payloads, slots)


def small_frames() -> dict[str, Callable[[], object]]:
    degrees = "0.2362x^2+0.7417x^3+0.0221x^10"
    frames = [ncsa.generate("pnc:10", degrees, users=200, load=1.4, packet_bytes=59, frame=i) for i in range(SMALL_FRAMES)]
    arguments = [each.matrix for each in frames], [each.payloads for each in frames], [each.slots for each in frames]
    results = ncsa.decode_frames(*arguments)
    sent = np.concatenate([each.packets for each in frames])
    if results.recovered.mean() < 0.9 or not np.array_equal(results.packets, sent * results.recovered[:, None]):
        sys.exit("The packets are wrong.")
    return {"decode_frames": lambda: ncsa.decode_frames(*arguments), "decode in a loop": lambda: [*map(ncsa.decode, *arguments)]}


def compare(cases: dict[str, Callable[[], object]], unit: str, scale: float, rounds: int = ROUNDS) -> None:
    """The cases take turns, so that a slow spell of the machine falls on all. Each is warm, as in a loop over frames."""
    times: dict[str, list[float]] = {name: [] for name in cases}
    for _ in range(rounds):
        for name, run in cases.items():
            run()
            start = time.perf_counter()
            run()
            times[name].append(time.perf_counter() - start)
    medians = [statistics.median(seconds) for seconds in times.values()]
    for name, median in zip(cases, medians, strict=True):
        print(f"{name:<26}{scale * median:8.2f} {unit}{median / medians[0]:7.2f}")


def main() -> None:
    users = int(sys.argv[1]) if len(sys.argv) > 1 else 100_000
    traffic = ncsa.generate("pnc:10", "x^3", users=users, load=1.5)
    in_order = np.arange(len(traffic.slots))
    cases = {
        "decoding alone": decoding_alone(traffic),
        "uint8 CSR": checked(traffic, traffic.matrix, in_order),
        "float64 CSR": checked(traffic, traffic.matrix.astype(float), in_order),
        "uint8 CSR, rows shuffled": checked(traffic, traffic.matrix, np.random.default_rng(1).permutation(in_order)),
    }
    compare(cases, "ms", 1e3)
    compare(small_frames(), "µs a frame", 1e6 / SMALL_FRAMES, rounds=ROUNDS // 4)


if __name__ == "__main__":
    main()
