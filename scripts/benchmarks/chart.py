"""The bar chart of speed ratios, as SVG."""

from html import escape
from typing import NamedTuple

WIDTH, LEFT, RIGHT, TOP, ROW = 760, 250, 60, 76, 26


class Bar(NamedTuple):
    name: str
    peer: str
    mean: float
    worst: float


def text(x: float, y: float, words: str, more: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" {more}>{escape(words)}</text>'


def draw(bars: list[Bar], subtitle: str) -> str:
    top_ratio = int(max(bar.mean for bar in bars)) + 1
    scale, bottom = (WIDTH - LEFT - RIGHT) / top_ratio, TOP + ROW * len(bars)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {bottom + 34}" width="{WIDTH}" role="img"'
        ' font-family="Helvetica, Arial, sans-serif" font-size="13" fill="#1f2328">',
        '<rect width="100%" height="100%" fill="#fff"/>',
        text(16, 26, "How many times as fast as its peer unishift is", 'font-size="17" font-weight="bold"'),
        text(16, 46, subtitle, 'fill="#59636e"'),
    ]
    for ratio in range(top_ratio + 1):
        x = LEFT + ratio * scale
        parts.append(f'<path d="M{x:.0f} {TOP - 4}V{bottom}" stroke="#e1e4e8"/>')
        parts.append(text(x, bottom + 18, f"{ratio}×", 'text-anchor="middle" fill="#59636e"'))
    for row, bar in enumerate(bars):
        y = TOP + ROW * row
        parts += [
            text(16, y + 15, bar.name),
            text(LEFT - 10, y + 15, bar.peer, 'text-anchor="end" fill="#59636e"'),
            f'<rect x="{LEFT}" y="{y + 2}" width="{bar.mean * scale:.0f}" height="17" fill="#6ea8dc"/>',
            f'<circle cx="{LEFT + bar.worst * scale:.0f}" cy="{y + 10.5}" r="4" fill="#0b3a66"/>',
            text(LEFT + max(bar.mean, 1) * scale + 8, y + 15, f"{bar.mean:.2f}×", 'font-weight="bold"'),
        ]
    parts.append(f'<path d="M{LEFT + scale:.0f} {TOP - 4}V{bottom}" stroke="#b3261e" stroke-dasharray="4 3"/>')
    parts.append(text(LEFT + scale, TOP - 10, "the peer", 'text-anchor="middle" fill="#b3261e"'))
    return "\n".join([*parts, "</svg>\n"])
