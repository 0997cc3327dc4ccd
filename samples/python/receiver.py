"""A whole receiver, from the samples of a noisy signal to packets, and an experiment with it.

Users send copies of a packet over Rayleigh fading and noise (modem.py). The receiver decodes packets and XORs of packets, and
Ncsa recovers the users. It also says which slots hold a known packet, and those are demodulated again without it (links.py).

    python receiver.py --slots 100 --load 1 2 3 4 5 --figure throughput.png
    python receiver.py --slots 100 --load 2.5 --anonymous
    python receiver.py --load 1.2 --frames 20 --no-retry --save frames.jsonl
"""

import argparse
import contextlib
import json
import re
from collections.abc import Callable, Iterator
from typing import Any, TextIO

import ncsa
import numpy as np
from links import DATA_BYTES, Anonymous, Told, receive
from modem import Indexes, transmit
from scipy.sparse import csr_array

# The receivers that a figure shows, if they were run.
CURVES = {
    "cancellation, XORs": ("Cancellation with XORs and batched BP", "o-"),
    "cancellation": ("Plain cancellation", "x--"),
    "cancellation, one copy": ("Plain cancellation, one copy", "^:"),
    "batched": ("No retries: XORs and batched BP", "s-"),
}


def send_frame(
    options: argparse.Namespace, copies: Indexes, rng: np.random.Generator
) -> tuple[set[bytes], Callable[[], Told | Anonymous]]:
    """The packets of a frame, and a way to make receivers that all get the same signals."""
    kind = Anonymous if options.anonymous else Told
    data = rng.integers(0, 256, (len(copies), DATA_BYTES), np.uint8)
    packets, slots = zip(
        *(kind.send(data[user], user, int(count), options.slots, rng) for user, count in enumerate(copies)), strict=True
    )
    users, slot_of_copy = np.repeat(np.arange(len(copies)), copies), np.concatenate(slots)
    senders = [users[slot_of_copy == slot] for slot in range(options.slots)]
    signals = transmit(np.array([list(packet) for packet in packets], np.uint8), senders, options.snr, options.aligned, rng)
    return set(packets), lambda: Anonymous(signals) if options.anonymous else Told(signals, senders)


def decode_first_tries(link: Told | Anonymous, users: int, decoder: Any, xors: bool = True) -> list[bytes]:
    """What one of the frame decoders makes of the equations that a told receiver had before any retry."""
    rows = [
        (slot, np.compress(equation["coefficients"], line["users"]), list(bytes.fromhex(equation["payload"])))
        for slot, line in enumerate(link.first_tries)
        for equation in line["equations"]
        if xors or sum(equation["coefficients"]) == 1
    ]
    if not rows:
        return []
    slots, columns, payloads = zip(*rows, strict=True)
    offsets = np.cumsum([0, *map(len, columns)])
    matrix = csr_array((np.ones(offsets[-1], np.uint8), np.concatenate(columns), offsets), shape=(len(rows), users))
    result = ncsa.decode(matrix, np.array(payloads, np.uint8), slots=slots, decoder=decoder)
    return list(map(bytes, result.packets[result.recovered]))


def run_frame(options: argparse.Namespace, users: int, rng: np.random.Generator, file: TextIO | None) -> dict[str, list[int]]:
    """For each receiver, how many packets came out right and how many wrong."""
    strongest, got = options.max_collision, {}
    sent, new_link = send_frame(options, rng.choice(list(options.degrees), users, p=list(options.degrees.values())), rng)
    batched = receive(link := new_link(), strongest, xors=True, retries=False)
    if file:
        header = {"format": "ncsa-frame", "field": 2, "packetBytes": link.PACKET_BYTES} | link.header
        file.writelines(json.dumps(line) + "\n" for line in [header, *link.first_tries])
    if options.anonymous:
        got["batched"] = batched
    else:
        got["slotted ALOHA"] = decode_first_tries(link, users, "peeling", xors=False)
        got |= {decoder: decode_first_tries(link, users, decoder) for decoder in ("peeling", "batched", "inactivation")}

    if not options.no_retry:
        got["cancellation"] = receive(new_link(), strongest, xors=False, retries=True)
        got["cancellation, XORs"] = receive(link := new_link(), strongest, xors=True, retries=True)
        if not options.anonymous:
            got["cancellation, XORs, inactivation"] = [*got["cancellation, XORs"], *map(bytes, link.stream.finish().packets)]

    if options.one_copy:
        once, new_link = send_frame(options, np.ones(users, np.intp), rng)
        sent |= once
        got["slotted ALOHA, one copy"] = receive(new_link(), strongest, xors=False, retries=False)
        if not options.no_retry:
            got["cancellation, one copy"] = receive(new_link(), strongest, xors=False, retries=True)

    return {name: [right := len(sent.intersection(packets)), len(packets) - right] for name, packets in got.items()}


def measure(options: argparse.Namespace, load: float, file: TextIO | None) -> Iterator[dict[str, Any]]:
    users = int(load * options.slots + 1e-9)
    frames = [run_frame(options, users, np.random.default_rng([options.seed, users, i]), file) for i in range(options.frames)]
    for name in frames[0]:
        right, wrong = np.transpose([frame[name] for frame in frames])
        sent = users * options.frames
        counts = {"load": load, "decoder": name, "users": sent, "lost": sent - int(right.sum()), "wrong": int(wrong.sum())}
        error = right.std() / np.sqrt(max(options.frames - 1, 1)) / options.slots
        yield counts | {
            "lossRate": 1 - right.mean() / users,
            "throughput": right.mean() / options.slots,
            "throughputError": error,
        }


def plot(options: argparse.Namespace, points: list[dict[str, Any]]) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4.5), layout="constrained")
    axes = figure.subplots()
    for name, (label, style) in CURVES.items():
        if curve := sorted((p["load"], p["throughput"], 2 * p["throughputError"]) for p in points if p["decoder"] == name):
            axes.errorbar(*zip(*curve, strict=True), fmt=style, label=label, fillstyle="none", elinewidth=0.8, capsize=2)
    axes.set(xlabel="Load (users a slot)", ylabel="Throughput (packets a slot)", xlim=(0, None), ylim=(0, None))
    channel = "Rayleigh fading in one phase" if options.aligned else "Rayleigh fading"
    copies = sum(degree * share for degree, share in options.degrees.items())
    axes.set_title(
        f"{'Anonymous ' * options.anonymous}BPSK over {channel} at {options.snr:g} dB, {copies:.3g} copies\n"
        f"{options.frames} frames of {options.slots} slots a point, with two standard errors",
        fontsize="medium",
    )
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left", fontsize="small")
    figure.savefig(options.figure, dpi=130)


def parse_degrees(text: str) -> dict[int, float]:
    weights: dict[int, float] = {}
    for term in text.replace(" ", "").split("+"):
        if not (match := re.fullmatch(r"([\d.]+(?:[eE]-\d+)?)?\*?x(?:\^([1-9]\d*))?", term)):
            raise argparse.ArgumentTypeError(f"{term!r} is not a term such as 0.5x^2")
        degree = int(match[2] or 1)
        weights[degree] = weights.get(degree, 0) + float(match[1] or 1)
    if abs(sum(weights.values()) - 1) > 0.01:
        raise argparse.ArgumentTypeError("the probabilities must add up to 1")
    return {degree: weight / sum(weights.values()) for degree, weight in weights.items()}


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--load", type=float, nargs="+", default=[0.5, 1.0, 1.5], help="users a slot")
    parser.add_argument("--degrees", type=parse_degrees, default="x^2", help="copies a user, such as 0.5x^2+0.5x^3")
    parser.add_argument("--slots", type=int, default=200, help="in a frame")
    parser.add_argument("--frames", type=int, default=5, help="at each load")
    parser.add_argument("--snr", type=float, default=6, help="the mean Es/N0 of a copy, in dB")
    parser.add_argument("--max-collision", type=int, default=4, choices=range(1, 9), help="weaker users count as noise")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--anonymous", action="store_true", help="tag the packets, and give the decoder payloads alone")
    parser.add_argument("--aligned", action="store_true", help="all copies arrive in the same phase, and still fade")
    parser.add_argument("--no-retry", action="store_true", help="leave out the receivers that cancel")
    parser.add_argument("--one-copy", action="store_true", help="also run without repetition, on signals of its own")
    parser.add_argument("--save", metavar="FILE", help="write what the slots gave at their first try as a frame file")
    parser.add_argument("--figure", metavar="FILE", help="plot throughput against load; needs Matplotlib")
    parser.add_argument("--format", choices=("table", "json"), default="table")
    options = parser.parse_args()
    if options.frames < 1 or options.seed < 0 or options.slots < max(options.degrees):
        parser.error("it takes a frame or more, a seed from 0, and a slot for each copy of a packet")
    if options.anonymous and max(options.degrees) > 255:
        parser.error("a tag allows at most 255 copies")
    if not abs(options.snr) <= 100:
        parser.error("the SNR is from -100 to 100 dB")
    if not all(1 <= load * options.slots < np.inf for load in options.load):
        parser.error("each load must give a frame at least one user")
    return options


def main() -> None:
    options = parse_options()
    with contextlib.ExitStack() as stack:
        file = stack.enter_context(open(options.save, "w")) if options.save else None
        points = [point for load in options.load for point in measure(options, load, file)]
    if options.format == "json":
        print(json.dumps({"points": points}, indent=2))
    else:
        print("  load  decoder                              users     lost  wrong  lossRate  throughput")
        for point in points:
            print("{load:6g}  {decoder:<33}{users:9}{lost:9}{wrong:7}{lossRate:10.2e}{throughput:12.3f}".format(**point))
    if options.figure:
        plot(options, points)


if __name__ == "__main__":
    main()
