"""Times `ncsa.decode`, from a CSR matrix to new arrays, against the library decoding a frame that it already holds."""

import ctypes
import statistics
import sys
import time
from collections.abc import Callable

import ncsa
import numpy as np
from ncsa import _batch, _structs
from ncsa._library import call
from numpy.typing import NDArray
from scipy.sparse import csr_array

ROUNDS = 41


class FrameOptions(_structs.Shaped):
    _fields_ = (("user_count", ctypes.c_size_t),)


def decoding_alone(traffic: ncsa.Traffic) -> Callable[[], object]:
    frame, decoder = ctypes.c_void_p(), ctypes.c_void_p()
    users, packet_bytes = traffic.packets.shape
    call("frame_create", ctypes.byref(FrameOptions(packet_bytes=packet_bytes, user_count=users)), ctypes.byref(frame))
    call("frame_add_slots", frame, ctypes.byref(_batch.of_batch(traffic.batch)))
    call("decoder_create", None, ctypes.byref(decoder))
    no_arrays, result = _structs.Arrays(user_count=users), _structs.Result()
    return lambda: call("decode_arrays", decoder, frame, ctypes.byref(no_arrays), ctypes.byref(result))


def checked(traffic: ncsa.Traffic, matrix: csr_array, rows: NDArray[np.intp]) -> Callable[[], object]:
    matrix, payloads, slots = matrix[rows], traffic.payloads[rows], traffic.slots[rows]
    result = ncsa.decode(matrix, payloads, slots)
    if result.recovered.mean() < 0.99 or not np.array_equal(result.packets, traffic.packets * result.recovered[:, None]):
        sys.exit("The packets are wrong.")
    return lambda: ncsa.decode(matrix, payloads, slots)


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

    # The cases take turns, so that a slow spell of the machine falls on all. Each is warm, as in a loop over frames.
    times: dict[str, list[float]] = {name: [] for name in cases}
    for _ in range(ROUNDS):
        for name, run in cases.items():
            run()
            start = time.perf_counter()
            run()
            times[name].append(time.perf_counter() - start)
    for name, seconds in times.items():
        median = statistics.median(seconds)
        print(f"{name:<26}{1000 * median:8.2f} ms{median / statistics.median(times['decoding alone']):7.2f}")


if __name__ == "__main__":
    main()
