"""Sets the measurements beside their targets, as Markdown."""
import datetime
from dataclasses import dataclass
from pathlib import Path
from string import Template


@dataclass
class Measurements:
    date: datetime.date
    machine: dict
    frames: list
    streams: list
    races: str
    monte_carlo_users: float
    many_frames_rate: float
    one_frame_rate: float
    figure_seconds: float
    commands: list

    def frame(self, workload, threads=1):
        return next(row for row in self.frames if row["workload"] == workload and row["threads"] == threads)

    def lead(self, race, case="", peer=""):
        """How many times as long as ours the fastest peer takes, among those whose name contains `peer`."""
        section = self.races.split(f"## {race}\n")[1].split("##")[0]
        rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in section.splitlines() if line.startswith("|")]
        _ours, *peers = [row for row in rows[2:] if row[0] == case]
        return min(float(ratio) for _, method, _, ratio in peers if peer in method)


def table(header, rows):
    lines = [header, ["---"] + ["--:"] * (len(header) - 1), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def duration(seconds):
    scale, unit = (1e9, "ns") if seconds < 1e-6 else (1e6, "µs") if seconds < 1e-3 else (1e3, "ms")
    return f"{number(seconds * scale)} {unit}"


def number(value):
    return f"{value:,.0f}" if value >= 100 or value == 0 else f"{value:.1f}" if value >= 10 else f"{value:.2f}"


def at_most(measure, value, target, goal=""):
    return [measure, number(value), f"≤ {target}", "met" if value <= target else "**missed**", goal]


def at_least(measure, value, target, goal=""):
    return [measure, number(value), f"≥ {target}", "met" if value >= target else "**missed**", goal]


def targets(m):
    def seconds(workload, threads=1):
        return m.frame(workload, threads)["seconds"]

    cell = next(row for row in m.streams if row["workload"] == "cell")
    return table(["Measure", "Measured", "Target", "Verdict", "Long-term goal"], [
        at_most("`million`, time ÷ copy", m.frame("million")["copyRatio"], 22, 10),
        at_most("`million-long`, time ÷ copy", m.frame("million-long")["copyRatio"], 4, 2.5),
        at_most("`million-gf256`, time ÷ copy", m.frame("million-gf256")["copyRatio"], 16, 8),
        *(at_least(f"`{name}`, speed-up on 2 threads", seconds(name) / seconds(name, 2), 1.5, 1.9)
          for name in ("million", "million-long")),
        at_most("Time per user, `ten-million` ÷ `million`", seconds("ten-million") / 10 / seconds("million"), 1.6, 1.1),
        at_most("`million`, working memory in bytes a user", m.frame("million")["workingBytesPerUser"], 64, 32),
        at_most("Bytes allocated per decode, worst workload", max(row["allocatedBytes"] for row in m.frames + m.streams), 0, 0),
        at_least("`batched` against M4RI, 10,000 users", m.lead("BatchedAgainstM4ri"), 400, "1,000"),
        at_least("`inactivation` against M4RI, 30,000 users", m.lead("InactivationAgainstM4ri"), 100, 300),
        at_least("`gaussian` against M4RI, 10,000 users", m.lead("GaussianAgainstM4ri"), 1, 2),
        at_least("`gaussian` against M4RIE, 2,000 users", m.lead("GaussianAgainstM4rie"), 1, 2),
        *(at_least(f"GF(256) multiply-add against ISA-L, {length:,} B, {rows}",
                   m.lead("Gf256MultiplyAdd", f"Bytes={length}, Targets={count}"), 1.3 if length <= 188 else 1)
          for count, rows in ((8, "into 8 rows in turn"), (1, "into one row")) for length in (64, 188, 1024, 16384)),
        *(at_least(f"GF(2^{bits}) multiply-add against gf-complete, 16 KiB",
                   m.lead("WideFieldMultiplyAdd", f"Bits={bits}, Bytes=16384"), 3, 6) for bits in (16, 32)),
        at_least("Monte Carlo on `satellite` traffic, million users a second", m.monte_carlo_users / 1e6, 10, 50),
        at_most("Streaming `cell` ÷ decoding it whole", cell["frameDecoderRatio"], 3),
        at_most("Streaming `cell` ÷ filling a frame and decoding it", cell["filledFrameDecoderRatio"], 3),
        at_least("`ncsa decode`, 100 `cell` frames, MB/s", m.many_frames_rate, 300),
        at_least("`ncsa decode`, one `million` frame, MB/s", m.one_frame_rate, 300),
        at_most("Drawing the paper's figure, seconds", m.figure_seconds, 10),
    ])


def frames(m):
    return table(["Workload", "Threads", "Median", "99th percentile", "First frame", "÷ copy", "Million users/s", "GB/s"], [
        [f"`{row['workload']}`", row["threads"], *(duration(row[key]) for key in ("seconds", "p99Seconds", "firstSeconds")),
         number(row["copyRatio"]), number(row["usersPerSecond"] / 1e6), number(row["gigabytesPerSecond"])]
        for row in m.frames])


def streams(m):
    return table(["Workload", "Whole frame", "Slot: median", "99th percentile", "Maximum"], [
        [f"`{row['workload']}`",
         *(duration(row[key]) for key in ("seconds", "medianSlotSeconds", "p99SlotSeconds", "maxSlotSeconds"))]
        for row in m.streams])


def write_page(m, path):
    template = Template(Path(__file__).with_name("page.md.in").read_text())
    path.write_text(template.substitute(
        m.machine, date=m.date, targets=targets(m), frames=frames(m), streams=streams(m), commands="\n".join(m.commands)))
