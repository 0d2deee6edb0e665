"""A page's mapping, how it is read off a peer, and how it is stored."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from .peers import Peer, Unfinished, codes

Reading = dict[int, str]


@dataclass
class Table:
    """A code is its bytes as a big-endian number. A text is one character, or rarely two."""

    reading: Reading
    writing: dict[str, int]

    def also_writing(self, more: dict[str, int]) -> "Table":
        return Table(self.reading, self.writing | more)


def number(code: bytes) -> int:
    return int.from_bytes(code, "big")


def spelling(code: int) -> bytes:
    return code.to_bytes(max(1, (code.bit_length() + 7) // 8), "big")


def read(peer: Peer, starts: Iterable[bytes] = ()) -> Reading:
    """The codes of one and two bytes, and those that have two bytes after one of `starts`."""
    found = [*codes(peer.decode), *(pair for start in starts for pair in codes(peer.decode, start, len(start) + 2))]
    return {number(code): text for code, text in found}


def read_shifted(peer: Peer, shift: bytes, width: int, bytes_: range, back: bytes = b"") -> Reading:
    """The codes of `width` bytes, each from `bytes_`, that stand between `shift` and `back`."""
    reading = {}
    for code in bytes_ if width == 1 else (lead << 8 | trail for lead in bytes_ for trail in bytes_):
        try:
            if text := peer.decode(shift + spelling(code) + back):
                reading[code] = text
        except Unfinished:
            pass
    return reading


def lowest(reading: Reading) -> dict[str, int]:
    """Each text's lowest code."""
    return {text: code for code, text in sorted(reading.items(), reverse=True)}


def both_ways(reading: Reading, peer: Peer | None = None) -> Table:
    """Writes a text that has several codes as `peer` does, or else with the lowest."""
    writing = lowest(reading)
    if peer:
        for text in {text for code, text in reading.items() if writing[text] != code}:
            if (code := peer.encode(text)) and reading.get(number(code)) == text:
                writing[text] = number(code)
    return Table(reading, writing)


# The stored form, which `crates/scalar/src/legacy/stored.rs` describes and reads.
VALUE, RUN, JUMP, NOTE = range(4)
BOTH, READ_ONLY, WRITE_ONLY = range(3)


def token(kind: int, argument: int) -> bytes:
    rest, stored = argument << 2 | kind, bytearray()
    while rest > 0x7F:
        stored.append(rest & 0x7F | 0x80)
        rest >>= 7
    return bytes([*stored, rest])


def zigzag(difference: int) -> int:
    return 2 * difference if difference >= 0 else -2 * difference - 1


def tokens(table: Table) -> Iterator[bytes]:
    entries = [
        (code, BOTH if table.writing.get(text) == code else READ_ONLY, text) for code, text in table.reading.items()
    ]
    entries += [(code, WRITE_ONLY, text) for text, code in table.writing.items() if table.reading.get(code) != text]
    next_code, value, usage, run = 0, -1, BOTH, 0
    for code, its_usage, text in sorted(entries):
        if (code, its_usage, text) == (next_code, usage, chr(value + 1)):
            run += 1
        else:
            if run:
                yield token(RUN, run)
            if code != next_code:
                yield token(JUMP, zigzag(code - next_code))
            if its_usage != usage:
                yield token(NOTE, its_usage)
            if len(text) == 2:
                yield token(NOTE, ord(text[1]))
            yield token(VALUE, zigzag(ord(text[0]) - value))
            run = 0
        next_code, value, usage = code + 1, ord(text[0]), its_usage
    if run:
        yield token(RUN, run)


def stored(table: Table) -> bytes:
    # The codecs take zero for "none", and write substitutes and line ends without asking.
    assert table.reading[0] == "\0" and table.writing["\0"] == 0 and set("?\r\n") <= table.writing.keys()
    assert all(len(text) <= 2 and (text != "\0" or code == 0) for code, text in table.reading.items())
    return b"".join(tokens(table))
