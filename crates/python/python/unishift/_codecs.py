"""Codecs for Python's registry. The library converts up to each error, and Python's handlers decide on it."""

import codecs
from functools import cache
from typing import TYPE_CHECKING, Any

from . import _native

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


def _resume_at(position: int, length: int) -> int:
    """Where a handler says to go on; a negative place counts from the end."""
    if not -length <= position <= length:
        raise IndexError(f"position {position} from the error handler is out of bounds")
    return position + length if position < 0 else position


class _Decoder(codecs.IncrementalDecoder):
    name: str
    _transcoder: _native.Transcoder
    _pending: bytes

    def __init__(self, errors: str = "strict") -> None:
        super().__init__(errors)
        # A text file's cookies have room only for a small number, so that is a place in this list.
        self._states = [_native.Transcoder(self.name, "utf-8")]
        self.reset()

    def decode(self, input: "ReadableBuffer", final: bool = False) -> str:
        data = self._pending + bytes(memoryview(input))
        at = 0
        parts = []
        while True:
            output, at, stop = self._transcoder.convert(data, at, final)
            parts.append(output.decode())
            if stop == "error" and (bad := self._transcoder.skip_bad_input(data, at)):
                start, end, reason = bad
                error = UnicodeDecodeError(self.name, data, start, end, reason)
                text, position = codecs.lookup_error(self.errors)(error)
                if not isinstance(text, str):
                    raise TypeError("a decoding error handler must return a string")
                parts.append(text)
                # Half a surrogate pair may lie in an earlier piece, but Python's handlers never answer 0.
                at = 0 if (end, position) == (0, 1) else _resume_at(position, len(data))
            elif stop != "full":
                self._pending = data[at:]
                return "".join(parts)

    def reset(self) -> None:
        self.setstate((b"", 0))

    def getstate(self) -> tuple[bytes, int]:
        for number in (0, *range(len(self._states))[:-64:-1]):
            if self._transcoder.reads_like(self._states[number]):
                return self._pending, number
        self._states.append(self._transcoder.copy())
        return self._pending, len(self._states) - 1

    def setstate(self, state: tuple[bytes, int]) -> None:
        if not 0 <= state[1] < len(self._states):
            raise ValueError(f"in {self.name}, a position holds only for the open file that gave it")
        self._pending = bytes(state[0])
        self._transcoder = self._states[state[1]].copy()


class _Encoder(codecs.IncrementalEncoder):
    name: str
    _transcoder: _native.Transcoder
    _appends: bool

    def __init__(self, errors: str = "strict") -> None:
        super().__init__(errors)
        self._states: list[_native.Transcoder] = []
        self.reset()

    def encode(self, input: str, final: bool = False) -> bytes:
        if self._appends and input:
            self._transcoder.append()
            self._appends = False
        before = self._transcoder.copy()
        try:
            # A text file never says that its end has come, so nothing may be held back for it.
            return self._encode(input, self.errors) + self._transcoder.flush()
        except BaseException:
            # None of this text is written, and the next must not rely on it.
            self._transcoder = before
            raise

    def _encode(self, text: str, errors: str, first: int = 0) -> bytes:
        data = str.encode(text, "utf-32-le", "surrogatepass")
        at = 4 * first
        parts = []
        while True:
            output, at, stop = self._transcoder.convert(data, at, False)
            parts.append(output)
            if stop is None:
                return b"".join(parts)
            if stop == "error":
                start = at // 4
                reason = "surrogates not allowed" if "\ud800" <= text[start] <= "\udfff" else "the encoding lacks it"
                error = UnicodeEncodeError(self.name, text, start, start + 1, reason)
                other, position = codecs.lookup_error(errors)(error)
                parts.append(self._encode(other, "strict") if isinstance(other, str) else self._raw(other))
                at = 4 * _resume_at(position, len(text))

    def _raw(self, data: bytes) -> bytes:
        return self._transcoder.flush() + data

    def reset(self) -> None:
        self._transcoder = _native.Transcoder("utf-32le", self.name)
        self._appends = False

    def getstate(self) -> int:
        if self._appends:
            return 0
        self._states.append(self._transcoder.copy())
        return len(self._states)

    def setstate(self, state: int | str) -> None:
        """A text file gives 0 when it is about to write after something."""
        self._appends = state == 0
        if not self._appends:
            self._transcoder = self._states[int(state) - 1].copy()


class _StreamWriter(codecs.StreamWriter):
    encoder_class: type[_Encoder]

    def __init__(self, stream: Any, errors: str = "strict") -> None:
        super().__init__(stream, errors)
        self._encoder = self.encoder_class(errors)
        if getattr(stream, "seekable", bool)() and stream.tell():
            self._encoder.setstate(0)

    def encode(self, input: str, errors: str = "strict") -> tuple[bytes, int]:
        self._encoder.errors = errors
        return self._encoder.encode(input), len(input)

    def reset(self) -> None:
        self._encoder.reset()


class _StreamReader(codecs.StreamReader):
    decoder_class: type[_Decoder]

    def __init__(self, stream: Any, errors: str = "strict") -> None:
        super().__init__(stream, errors)
        self._decoder = self.decoder_class(errors)

    def decode(self, input: bytes, errors: str = "strict") -> tuple[str, int]:
        # The base class keeps what was not consumed, and gives only that again at the end of the stream.
        pending, state = self._decoder.getstate()
        self._decoder.errors = errors
        self._decoder.setstate((b"", state))
        text = self._decoder.decode(input, final=input == pending)
        return text, len(input) - len(self._decoder.getstate()[0])

    def reset(self) -> None:
        super().reset()
        self._decoder.reset()


@cache
def info(name: str) -> codecs.CodecInfo:
    """The codec of the encoding that has this usual name."""
    encoder: Any = type("IncrementalEncoder", (_Encoder,), {"name": name})
    decoder: Any = type("IncrementalDecoder", (_Decoder,), {"name": name})

    def encode(input: str, errors: str = "strict") -> tuple[bytes, int]:
        return encoder(errors).encode(input, True), len(input)

    def decode(input: "ReadableBuffer", errors: str = "strict") -> tuple[str, int]:
        return decoder(errors).decode(input, True), memoryview(input).nbytes

    reader: Any = type("StreamReader", (_StreamReader,), {"decoder_class": decoder})
    writer: Any = type("StreamWriter", (_StreamWriter,), {"encoder_class": encoder})
    return codecs.CodecInfo(encode, decode, reader, writer, encoder, decoder, name)


def encode_from(first: int, text: str, name: str, errors: str) -> bytes:
    """Encode `text` from the character at `first`. The handler still sees all of it."""
    encoder = info(name).incrementalencoder(errors)
    assert isinstance(encoder, _Encoder)
    return encoder._encode(text, errors, first) + encoder.encode("", True)


def search(name: str) -> codecs.CodecInfo | None:
    # Python has turned a database's prefix, such as `mysql:`, into `mysql_`.
    for variant in (name, name.replace("_", ":", 1)):
        try:
            usual = _native.encoding_name(variant)
        except LookupError:
            continue
        return info(usual) if name.strip() and usual != "auto" else None
    return None
