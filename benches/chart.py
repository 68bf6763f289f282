"""Draws speed-ups as an SVG bar chart, on a logarithmic scale whose bars start at CPython's speed."""

import math
from html import escape

WIDTH, LEFT, RIGHT, TOP, BAR, GAP = 860, 280, 60, 60, 10, 8
COLOURS = ["#1f6feb", "#d29922"]


def draw(series: list[str], rows: list[tuple[str, list[float | None]]]) -> str:
    """Each row has a label and a speed-up for each series, or `None` if that failed."""
    powers = [math.log2(value) for _, values in rows for value in values if value]
    low, high = math.floor(min([0, *powers])), math.ceil(max([1, *powers]))
    pitch = BAR * len(series) + GAP
    height = TOP + pitch * len(rows) + GAP

    def x(speed_up: float) -> float:
        return round(LEFT + (math.log2(speed_up) - low) / (high - low) * (WIDTH - LEFT - RIGHT), 1)

    def text(left: float, baseline: float, words: str, anchor: str = "start", size: int = 12) -> str:
        return f'<text x="{left:g}" y="{baseline:g}" text-anchor="{anchor}" font-size="{size}">{escape(words)}</text>'

    def bar(left: float, top: float, width: float, colour: str) -> str:
        return f'<rect x="{left:g}" y="{top:g}" width="{width:.1f}" height="{BAR - 1}" fill="{colour}"/>'

    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" font-family="sans-serif">',
        f'<rect width="{WIDTH}" height="{height}" fill="white"/>',
        text(12, 22, "Speed relative to the fastest CPython (whole process, log scale)", size=14),
    ]
    for index, (name, colour) in enumerate(zip(series, COLOURS)):
        left = WIDTH - 260 + 110 * index
        parts += [bar(left, 13, BAR, colour), text(left + 15, 22, name)]
    for tick in (2.0**power for power in range(low, high + 1)):
        parts.append(f'<path d="M{x(tick)} {TOP - 6}V{height - GAP}" stroke="{"#555" if tick == 1 else "#ddd"}"/>')
        parts.append(text(x(tick), TOP - 12, f"{tick:g}x", "middle"))
    for row, (label, values) in enumerate(rows):
        parts.append(text(LEFT - 8, TOP + row * pitch + BAR * len(series) / 2 + 4, label, "end"))
        for index, (value, colour) in enumerate(zip(values, COLOURS)):
            top = TOP + row * pitch + index * BAR
            start, end = sorted([x(1), x(value or 1)])
            parts.append(bar(start, top, end - start, colour))
            parts.append(text(end + 4, top + BAR - 2, f"{value:.1f}" if value else "failed", size=9))
    return "\n".join([*parts, "</svg>", ""])
