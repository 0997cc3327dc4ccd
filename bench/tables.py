"""Turns each part's raw results into the page's tables. No table draws on two parts, so none can mix two processors."""

from collections.abc import Callable, Iterable
from itertools import groupby

from page import duration, number, table
from parts import Json

ELIMINATIONS = {
    "BatchedAgainstM4ri": ("`batched`", "10,000 users, standard", "M4RI"),
    "InactivationAgainstM4ri": ("`inactivation`", "30,000 users at load 1.80", "M4RI"),
    "InactivationAgainstLinBox": ("`inactivation`", "10,000 users at load 1.80", "LinBox, sparse"),
    "GaussianAgainstM4ri": ("`gaussian`", "10,000 users, standard", "M4RI"),
    "GaussianAgainstM4rie": ("`gaussian`", "2,000 users over GF(256)", "M4RIE"),
}
ROW_OPERATIONS = {
    "XorCombine": ("`Combine`, three rows of GF(2)", "ISA-L"),
    "Gf256Combine": ("`Combine`, three rows of GF(256)", "ISA-L"),
    "Gf256MultiplyAdd": ("`MultiplyAdd`, GF(256)", "ISA-L"),
    "WideFieldMultiplyAdd": ("`MultiplyAdd`, GF(2^Bits)", "gf-complete"),
}
INTAKES = {
    "batch": "One batch, users numbered from 0",
    "batch-ids": "One batch, 64-bit ids",
    "slot": "A call a slot, users numbered from 0",
    "slot-ids": "A call a slot, 64-bit ids",
    "anonymous": "One batch, payloads alone",
}
WINDOWS = {
    ("batch-ids", "plain"): "Plain",
    ("batch-ids", "retries"): "Retries reported, none sent",
    ("batch-ids", "verify"): "Verifying",
    ("anonymous", "plain"): "Anonymous",
}


def times(row: Json, *keys: str) -> list[str]:
    return ["" if row[key] is None else duration(row[key]) for key in keys]


def races(results: Json, names: Iterable[str]) -> list[tuple[str, str, list[str]]]:
    """For each race and case: our time, that of the peer's fastest routine or build, and their ratio."""
    lines = []
    for name in names:
        for case, runners in groupby((row for row in results["races"] if row["race"] == name), lambda row: row["case"]):
            ours, *peers = (row["seconds"] for row in runners)
            lines.append((name, case, [duration(ours), duration(min(peers)), number(min(peers) / ours)]))
    return lines


def peers(results: Json) -> str:
    return "\n\nPeers, from Debian: " + ", ".join(f"{name} {version}" for name, version in results["peers"].items()) + "."


def receiving(results: Json) -> str:
    rows = []
    for name, group in groupby(results["results"], lambda row: row["workload"]):
        one, two = group
        rate = [number(one["receiveUsersPerSecond"] / 1e6), number(one["receiveGigabytesPerSecond"])]
        shape = [f"{one['users']:,}", f"{one['packetBytes']:,}"]
        rows.append([f"`{name}`", *shape, *times(one, "receiveSeconds", "seconds"), *times(two, "receiveSeconds"), *rate])
    header = ["Workload", "Users", "Bytes", "Arrays to packets", "Decode alone", "Arrays to packets, 2 threads"]
    return table([*header, "Million users/s", "GB/s"], rows)


def floors(results: Json) -> str:
    return table(
        ["Workload", "Copy", "Scattered floor", "Decode alone", "÷ copy", "÷ floor"],
        [
            [
                f"`{row['workload']}`",
                *times(row, "copySeconds", "scatterSeconds", "seconds"),
                *(number(row["seconds"] / row[floor]) for floor in ("copySeconds", "scatterSeconds")),
            ]
            for row in results["results"]
            if row["threads"] == 1
        ],
    )


def costs(results: Json) -> str:
    return table(
        ["Workload", "Arrays to packets, 99th percentile", "First frame", "Working bytes a user", "Bytes allocated once warm"],
        [
            [
                f"`{row['workload']}`",
                *times(row, "receiveP99Seconds", "firstSeconds"),
                number(row["workingBytesPerUser"]),
                row["allocatedBytes"],
            ]
            for row in results["results"]
            if row["threads"] == 1
        ],
    )


def elimination(results: Json) -> str:
    rows = [[*ELIMINATIONS[name], *cells] for name, _, cells in races(results, ELIMINATIONS)]
    return table(["Our decoder", "Frame", "Peer", "Ours", "The peer's", "Times as fast"], rows) + peers(results)


def stalls(results: Json) -> str:
    def line(label: str, small: Json, large: Json, key: str) -> list[str]:
        if large.get("note"):
            return [label, *times(small, key), large["note"], ""]
        return [label, *times(small, key), *times(large, key), number(large[key] / small[key])]

    overload, cubic = results["overload"]["results"], results["cubic"]["results"]
    return table(
        ["Traffic", *(f"{row['users']:,} users" for row in cubic), "Ratio"],
        [
            line("`overload`", overload[0], overload[2], "receiveSeconds"),
            line("`overload`, 2 threads", overload[1], overload[3], "receiveSeconds"),
            line("Λ = x³ at load 1.80, the decode alone", cubic[0], cubic[1], "seconds"),
        ],
    )


def intake(results: Json) -> str:
    with_ids = {row["workload"]: row["receiveSeconds"] for row in results["results"] if row["intake"] == "batch-ids"}
    return table(
        ["Way in", "Workload", "Adding", "Decoding", "Arrays to packets", "÷ a batch of ids"],
        [
            [
                INTAKES[row["intake"]],
                f"`{row['workload']}`",
                *times(row, "addSeconds", "receiveDecodeSeconds", "receiveSeconds"),
                number(row["receiveSeconds"] / with_ids[row["workload"]]),
            ]
            for row in results["results"]
        ],
    )


def widths(results: Json) -> str:
    cells: dict[str, dict[str, str]] = {}
    for row in results["results"]:
        cells.setdefault(row["workload"], {})[row["kernel"]] = "{} ({})".format(*times(row, "receiveSeconds", "seconds"))
    kernels = next(iter(cells.values()))
    bits = {kernel: 512 if "avx512" in kernel else 256 if "avx2" in kernel else 128 for kernel in kernels}
    header = ["Workload", *(f"`{kernel}`, {bits[kernel]} bits" for kernel in kernels)]
    return table(header, [[f"`{name}`", *by_kernel.values()] for name, by_kernel in cells.items()])


def scaling(_: Json) -> str:
    return "![Time per user against the users in a frame](users.png)\n\n![Throughput against packet length](packet-length.png)"


def slots(results: Json) -> str:
    return table(
        ["Workload", "Whole frame", "Slot: median", "99th percentile", "Maximum"],
        [
            [f"`{row['workload']}`", *times(row, "seconds", "medianSlotSeconds", "p99SlotSeconds", "maxSlotSeconds")]
            for row in results["frames"]["streaming"]
        ],
    )


def windows(results: Json) -> str:
    first = results["results"][0]
    return table(
        ["Window", "Users", "Time a user", "÷ first row", "Working memory, MB", "Bytes allocated", "Recovered"],
        [
            [
                WINDOWS[row["intake"], row.get("mode", "plain")],
                f"{row['users']:,}",
                duration(row["receiveSeconds"] / row["users"]),
                number(row["receiveSeconds"] / row["users"] / (first["receiveSeconds"] / first["users"])),
                number(row["workingBytes"] / 1e6),
                row["allocatedBytes"],
                f"{row['recovered']:,}",
            ]
            for row in results["results"]
        ],
    )


def service(results: Json) -> str:
    row = [*times(results, "bareSeconds", "seconds"), number(results["ratio"])]
    return table(["A slot in the bare loop", "In the service", "Ratio", "Bytes allocated"], [[*row, results["allocatedBytes"]]])


def layers(results: Json) -> str:
    return table(
        ["Layer", "Time a user", "÷ `pnc:10`"],
        [[f"`{phy}`", duration(seconds), number(seconds / results["pnc:10"])] for phy, seconds in results.items()],
    )


def calls(results: Json) -> str:
    return table(
        ["`MaxPacketsPerCall`", "Calls", "Median", "99th percentile", "Worst", "Most packets in a call"],
        [
            [
                row.get("maxPacketsPerCall") or "none",
                f"{row['calls']:,}",
                *times(row, "medianCallSeconds", "p99CallSeconds", "maxCallSeconds"),
                f"{row['mostPackets']:,}",
            ]
            for row in results["window"]["windowCalls"]
        ],
    )


def repair(results: Json) -> str:
    speed, damage = results["speed"], results["damage"]
    rows = [
        [
            f"{point['wrongEquations']:,}",
            *(number(point["plain"][key]) for key in ("wrong", "lost")),
            *(number(point["repaired"][key]) for key in ("wrong", "wrongAndConfirmed", "lost")),
            point["repaired"]["failedFrames"],
        ]
        for point in damage["points"]
    ]
    header = ["Wrong equations", "Without repair: wrong", "Lost", "With repair: wrong", "Wrong yet confirmed", "Lost"]
    return (
        f"With {speed['wrongEquations']} wrong equations among {speed['users']:,} users, repair takes "
        f"{duration(speed['repairSeconds'])}, or {number(speed['ratio'])} times a plain decode.\n"
        f"A frame with none takes {number(speed['soundFrameRatio'])} times. "
        f"These are packets a frame, as means of {damage['frames']} frames of {damage['users']:,} users:\n\n"
        f"{table([*header, 'Frames left in disagreement'], rows)}"
    )


def safety(results: Json) -> str:
    rows = [
        [row["name"].capitalize(), *(f"{row[key]:,}" for key in ("slots", "payloads", "falsePackets")), f"{row['expected']:.2g}"]
        for row in results["results"]
    ]
    return table(["Given", "Slots in a frame", "Payloads", "False packets", "Expected"], rows)


def radio(results: Json) -> str:
    def peak(report: Json, name: str) -> str:
        best = max((p for p in report["points"] if p["decoder"] == name), key=lambda p: p["throughput"], default=None)
        return f"{best['throughput']:.2f} ± {2 * best['throughputError']:.2f} at load {best['load']:g}" if best else ""

    points = [point for report in results.values() for point in report["points"]]
    names = dict.fromkeys(point["decoder"] for point in points)
    rows = [[f"`{name}`", *(peak(report, name) for report in results.values())] for name in names]
    return table(["Receiver", *results], rows) + f"\n\nWrong packets in all of these runs: {sum(p['wrong'] for p in points)}."


def python(results: Json) -> str:
    alone = results["seconds"]["decoding alone"]
    return table(
        [f"{results['users']:,} users", "Time", "÷ decoding alone"],
        [[name, duration(seconds), number(seconds / alone)] for name, seconds in results["seconds"].items()],
    )


def small_frames(results: Json) -> str:
    return table(
        ["1,000 `satellite` frames", "Time a frame", "÷ `ncsa bench`"],
        [[name, duration(seconds), number(seconds / results["satellite"])] for name, seconds in results["frameSeconds"].items()],
    )


def commands(results: Json) -> str:
    def line(label: str, name: str, amount: str = "", unit: str = "") -> list[str]:
        row = results[name]
        return [label, duration(row["seconds"]), f"{number(row[amount] / row['seconds'] / 1e6)} {unit}" if amount else ""]

    return table(
        ["Command", "Time", "Rate"],
        [
            line("`decode`, a file of 100 `cell` frames", "cells", "bytes", "MB/s"),
            line("`decode`, a file of one `million` frame", "million", "bytes", "MB/s"),
            line("`simulate`, `satellite` traffic on one thread", "simulate", "users", "million users/s"),
            line("`optimize`, the paper's figure", "figure"),
        ],
    )


def rows(results: Json) -> str:
    lines = [
        [ROW_OPERATIONS[name][0], case, ROW_OPERATIONS[name][1], *cells] for name, case, cells in races(results, ROW_OPERATIONS)
    ]
    return table(["Operation", "Case", "Peer", "Ours", "The peer's", "Times as fast"], lines) + peers(results)


# Each name in page.md.in, with what writes it and the part that it draws on.
TABLES: dict[str, tuple[Callable[[Json], str], str]] = {
    **{write.__name__: (write, "frames") for write in (receiving, floors, costs)},
    **{write.__name__: (write, "streams") for write in (slots, calls)},
    "small_frames": (small_frames, "python"),
    **{part: (windows, part) for part in ("window", "lasting", "billion")},
    **{
        write.__name__: (write, write.__name__)
        for write in (elimination, stalls, intake, widths, scaling, service, repair, layers, python, commands, rows)
    },
    **{write.__name__: (write, write.__name__) for write in (safety, radio)},
}


def fill(raw: dict[str, Json]) -> dict[str, str]:
    """What stands for each name in page.md.in, given the parts that have been measured."""
    texts = {}
    for name, (write, part) in TABLES.items():
        if part not in raw:
            texts[name] = f"Not measured yet: run `bench/regenerate.py {part}`."
            continue
        kernel = "" if write is widths else ", kernel `{kernel}`"
        where = ("Ncsa {version}, {cpu}, {cores} cores" + kernel + ", {runtime}, {os}").format(**raw[part]["machine"])
        texts[name] = f"{write(raw[part]['results'])}\n\n<sub>{where}, {raw[part]['date']}.</sub>"
    texts["command_lines"] = "\n".join(line for part in raw for line in (f"# {part}", *raw[part]["commands"]))
    return texts
