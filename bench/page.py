"""Writes the page and its tables as Markdown."""
from pathlib import Path
from string import Template


def table(header, rows):
    lines = [header, ["---"] + ["--:"] * (len(header) - 1), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def duration(seconds):
    scale, unit = (1e9, "ns") if seconds < 1e-6 else (1e6, "µs") if seconds < 1e-3 else (1e3, "ms")
    if seconds >= 10:
        scale, unit = 1, "s"
    return f"{number(seconds * scale)} {unit}"


def number(value):
    return f"{value:,.0f}" if value >= 100 or value == 0 else f"{value:.1f}" if value >= 10 else f"{value:.2f}"


def write_page(tables, path):
    template = Template(Path(__file__).with_name("page.md.in").read_text())
    path.write_text(template.substitute(tables))
