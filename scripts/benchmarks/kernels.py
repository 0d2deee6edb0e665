"""The kernels against simdutf, ICU and encoding_rs."""

import json
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from . import chart
from .common import ROOT, against, machine, peer_version, shell, table

# The targets for the geometric mean and for the worst file.
TARGETS: dict[str, tuple[float, float | None]] = {
    "UTF-8 to UTF-16": (2, 0.95),
    "UTF-8 to UTF-32": (2, 0.95),
    "UTF-16 to UTF-8": (1.25, 0.95),
    "UTF-32 to UTF-8": (1.25, 0.95),
    "UTF-16 to UTF-32": (1, 0.9),
    "UTF-32 to UTF-16": (1, 0.9),
    "SCSU to UTF-16": (4, 1.5),
    "scsu-lines to UTF-16": (4, 1.5),
    "UTF-16 to SCSU": (2.5, 1.2),
    "BOCU-1 to UTF-16": (2, 1.2),
    "UTF-16 to BOCU-1": (2, 1.2),
    "unicmprs to UTF-16": (4, 1),
    "UTF-16 to unicmprs": (4, 1),
    "Damaged UTF-8 to UTF-16": (2, 1),
    "Damaged UTF-8 to UTF-8": (2, 1),
}
HEADER = ["Conversion", "Peer", "Ours, GB/s", "Peer, GB/s", "Ratio", "Worst file"]


def hardware(setup: dict[str, str]) -> str:
    return f"{machine()}; back end {setup['backend']}; `simdutf` crate {peer_version('simdutf')}; ICU {setup['icu']}."


def sizes(rows: list[dict[str, Any]]) -> str:
    total = sum(row["sizes"][0] for row in rows) / sum(row["sizes"][1] for row in rows)
    worst, file = max((row["sizes"][0] / row["sizes"][1], row["file"]) for row in rows)
    return f"Our SCSU of the corpus is {total:.2%} of the size of ICU's in all, and {worst:.2%} at worst ({file})."


def run(_scratch: Path) -> dict[str, str]:
    lines = shell("cargo run --release --locked --manifest-path benches/Cargo.toml --bin kernels").splitlines()
    setup, *results = map(json.loads, lines)
    by_conversion: dict[str, list[dict[str, Any]]] = {}
    for result in results:
        by_conversion.setdefault(result["conversion"], []).append(result)
    peers: list[list[str]] = []
    byte_orders: list[list[str]] = []
    bars = []
    for name, rows in by_conversion.items():
        ours, theirs = (geometric_mean(row[side] for row in rows) for side in ("ours", "theirs"))
        (worst, file), peer = min((row["ours"] / row["theirs"], row["file"]) for row in rows), rows[0]["peer"]
        is_big_endian = peer == "little-endian"
        target, worst_target = TARGETS.get(name, (0.9 if is_big_endian else 1, None))
        cells = [name, peer, f"{ours:.1f}", f"{theirs:.1f}", against(ours / theirs, target)]
        (byte_orders if is_big_endian else peers).append([*cells, f"{against(worst, worst_target)}, {file}"])
        if peer in ("simdutf", "ICU") and name in TARGETS:
            bars.append(chart.Bar(name, peer, ours / theirs, worst))
    files = len({result["file"] for result in results})
    subtitle = f"One thread, validating. Bar: geometric mean over {files} files. Dot: the worst file."
    (ROOT / "docs" / "performance.svg").write_text(chart.draw(bars, subtitle))
    return {
        "hardware": hardware(setup["setup"]),
        "kernels": f"{table(HEADER, peers)}\n\n{sizes(by_conversion['UTF-16 to SCSU'])}",
        "byte-orders": table(HEADER, byte_orders),
    }
