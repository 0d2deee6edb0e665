"""The kernels against simdutf, ICU and encoding_rs."""

from statistics import geometric_mean
from typing import Any

from . import chart
from .common import Run, machine, peer_version, ratio, table, tool

HEADER = ["Conversion", "Peer", "Ours, GB/s", "Peer, GB/s", "Ratio", "Worst file"]


def hardware(setup: dict[str, str]) -> str:
    peers = ", ".join(f"`{crate}` {peer_version(crate)}" for crate in ("simdutf", "encoding_rs"))
    return f"{machine()}; back end {setup['backend']}; the crates {peers}; ICU {setup['icu'] or 'missing'}."


def sizes(rows: list[dict[str, Any]]) -> str:
    total = sum(row["sizes"][0] for row in rows) / sum(row["sizes"][1] for row in rows)
    worst, file = max((row["sizes"][0] / row["sizes"][1], row["file"]) for row in rows)
    return f"Our SCSU of the corpus is {total:.2%} of the size of ICU's in all, and {worst:.2%} at worst ({file})."


def run(_: Run) -> dict[str, str]:
    setup, *results = tool("race")
    by_conversion: dict[str, list[dict[str, Any]]] = {}
    for result in results:
        by_conversion.setdefault(result["conversion"], []).append(result)
    peers: list[list[str]] = []
    byte_orders: list[list[str]] = []
    bars = []
    for name, rows in by_conversion.items():
        ours, theirs = (geometric_mean(row[side] for row in rows) for side in ("ours", "theirs"))
        (worst, file), peer = min((row["ours"] / row["theirs"], row["file"]) for row in rows), rows[0]["peer"]
        cells = [name, peer, f"{ours:.1f}", f"{theirs:.1f}", ratio(ours / theirs), f"{ratio(worst)}, {file}"]
        (byte_orders if peer == "little-endian" else peers).append(cells)
        if peer in ("simdutf", "ICU") and "strings" not in name:
            bars.append(chart.Bar(name, peer, ours / theirs, worst))
    files = len({result["file"] for result in results})
    subtitle = f"One thread, validating. Bar: geometric mean over {files} files. Dot: the worst file."
    scsu = by_conversion.get("UTF-16 to SCSU")
    return {
        "hardware": hardware(setup["setup"]),
        "kernels": table(HEADER, peers) + (f"\n\n{sizes(scsu)}" if scsu else ""),
        "byte-orders": table(HEADER, byte_orders),
        **({"performance.svg": chart.draw(bars, subtitle)} if bars else {}),
    }
