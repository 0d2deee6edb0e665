"""The model file. `crates/language/src/model.rs` describes its layout."""

import struct
from math import log

from .catalogue import LANGUAGES
from .characters import BOX, MARK, SHAPES, describe
from .ngrams import Model

STEPS_PER_NAT = 12
NEVER = 255
LOAD = 0.72


def quantised(cost: float) -> int:
    return min(max(round(cost * STEPS_PER_NAT), 0), NEVER - 1)


def hash_table(model: Model) -> bytes:
    slots = [bytes(4)] * int(len(model) / LOAD)
    # Short and likely n-grams go first, and so are found at the first probe.
    for gram in sorted(model, key=lambda gram: (len(gram), quantised(model[gram][0]), gram)):
        mixed = int.from_bytes(gram.encode("utf-16-be")) * 0x9E37_79B9_7F4A_7C15 % 2**64
        mixed = (mixed ^ mixed >> 32) * 0x9E37_79B9_7F4A_7C15 % 2**64
        at = (mixed >> 32) * len(slots) >> 32
        while any(slots[at]):
            at = (at + 1) % len(slots)
        slots[at] = struct.pack("<HBB", max(mixed >> 16 & 0xFFFF, 1), *map(quantised, model[gram]))
    return b"".join(slots)


def character_block(high: int) -> bytes:
    block = bytearray()
    for code in range(high << 8, high + 1 << 8):
        kind, cost, key = describe(chr(code))
        # Stored as a difference, most blocks come out alike.
        block += struct.pack("<HBB", key if kind in (BOX, MARK) else key ^ code, kind, quantised(cost))
    return bytes(block)


def page_rows() -> list[bytes]:
    total = sum(language.weight for language in LANGUAGES)
    priors = [{page: share * each.weight / total for page, share in each.shares().items()} for each in LANGUAGES]
    pages = sorted({page for prior in priors for page in prior})
    for page in pages:
        # Any page may hold a language that is not listed for it.
        priors[0][page] = priors[0].get(page, 0) + 0.002 * sum(prior.get(page, 0) for prior in priors)
    return [
        page.encode().ljust(18) + bytes(quantised(-log(prior[page])) if page in prior else NEVER for prior in priors)
        for page in pages
    ]


def stored(models: list[Model]) -> bytes:
    blocks = [character_block(high) for high in range(256)]
    distinct = list(dict.fromkeys(blocks))
    pages, tables = page_rows(), [hash_table(model) for model in models]
    parts = [bytes([len(distinct), len(SHAPES), len(LANGUAGES), len(pages)]), bytes(map(distinct.index, blocks))]
    parts += distinct + [bytes(map(quantised, costs)) for costs in SHAPES.values()]
    start = 0
    for language, table in zip(LANGUAGES, tables, strict=True):
        parts.append(struct.pack("<BII", language.script, start, len(table)))
        start += len(table)
    return b"".join(parts + pages + tables)
