"""The bar charts of speed ratios, as SVG."""

from html import escape
from typing import NamedTuple

WIDTH, LEFT, RIGHT, TOP, ROW = 760, 250, 60, 76, 26


class Bar(NamedTuple):
    name: str
    peer: str
    mean: float
    worst: float


class Share(NamedTuple):
    """Of the speed of cp."""

    name: str
    ours: float
    iconv: float | None


def text(x: float, y: float, words: str, more: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" {more}>{escape(words)}</text>'


def frame(title: str, subtitle: str, rows: int, ticks: list[float], mark: str) -> tuple[list[str], list[str], float]:
    """What goes under the bars, what goes over them, and the width of a ratio of one, where `mark` stands."""
    scale, bottom = (WIDTH - LEFT - RIGHT) / ticks[-1], TOP + ROW * rows
    under = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {bottom + 34}" width="{WIDTH}" role="img"'
        ' font-family="Helvetica, Arial, sans-serif" font-size="13" fill="#1f2328">',
        '<rect width="100%" height="100%" fill="#fff"/>',
        text(16, 26, title, 'font-size="17" font-weight="bold"'),
        text(16, 46, subtitle, 'fill="#59636e"'),
    ]
    for ratio in ticks:
        x = LEFT + ratio * scale
        under.append(f'<path d="M{x:.0f} {TOP - 4}V{bottom}" stroke="#e1e4e8"/>')
        under.append(text(x, bottom + 18, f"{ratio:g}×", 'text-anchor="middle" fill="#59636e"'))
    over = [
        f'<path d="M{LEFT + scale:.0f} {TOP - 4}V{bottom}" stroke="#b3261e" stroke-dasharray="4 3"/>',
        text(LEFT + scale, TOP - 10, mark, 'text-anchor="middle" fill="#b3261e"'),
        "</svg>\n",
    ]
    return under, over, scale


def draw(bars: list[Bar], subtitle: str) -> str:
    ticks = list(map(float, range(int(max(bar.mean for bar in bars)) + 2)))
    parts, over, scale = frame("How many times as fast as its peer unishift is", subtitle, len(bars), ticks, "the peer")
    for row, bar in enumerate(bars):
        y = TOP + ROW * row
        parts += [
            text(16, y + 15, bar.name),
            text(LEFT - 10, y + 15, bar.peer, 'text-anchor="end" fill="#59636e"'),
            f'<rect x="{LEFT}" y="{y + 2}" width="{bar.mean * scale:.0f}" height="17" fill="#6ea8dc"/>',
            f'<circle cx="{LEFT + bar.worst * scale:.0f}" cy="{y + 10.5}" r="4" fill="#0b3a66"/>',
            text(LEFT + max(bar.mean, 1) * scale + 8, y + 15, f"{bar.mean:.2f}×", 'font-weight="bold"'),
        ]
    return "\n".join(parts + over)


def draw_shares(shares: list[Share]) -> str:
    ticks = [step / 4 for step in range(int(4 * max(1, *(share.ours for share in shares))) + 2)]
    subtitle = "File to file on two threads. Light: unishift. Dark: iconv, where it can do the job."
    parts, over, scale = frame("Speed as a share of that of cp", subtitle, len(shares), ticks, "cp")
    for row, share in enumerate(shares):
        y = TOP + ROW * row
        parts.append(text(16, y + 15, share.name))
        for value, colour in ((share.ours, "#6ea8dc"), (share.iconv or 0, "#0b3a66")):
            parts.append(f'<rect x="{LEFT}" y="{y + 2}" width="{value * scale:.0f}" height="17" fill="{colour}"/>')
        parts.append(text(WIDTH - 16, y + 15, f"{share.ours:.2f}×", 'text-anchor="end" font-weight="bold"'))
    return "\n".join(parts + over)
