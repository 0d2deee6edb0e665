"""What can go wrong, beyond Python's own OSError, LookupError and ValueError."""

from typing import Any


class DataError(UnicodeError):
    """Bad input, or a character that the target lacks.

    `line` counts from 1, and `offset` in bytes of input from 0. `kind` is one of malformed, bad-value, unmappable,
    missing-mark, binary, unknown-byte-order and encoding-changes.
    """

    def __init__(self, message: str, line: int, offset: int, kind: str) -> None:
        self.message, self.line, self.offset, self.kind = message, line, offset, kind
        self.args = (message, line, offset, kind)

    def __str__(self) -> str:
        return f"line {self.line}, byte {self.offset}: {self.message}"


class DecodeError(DataError, UnicodeDecodeError):
    """A `DataError` in bytes that were given, and so also a UnicodeDecodeError."""

    def __init__(self, error: DataError, encoding: str, data: bytes) -> None:
        UnicodeDecodeError.__init__(self, encoding, data, error.offset, error.offset + 1, error.message)
        DataError.__init__(self, *error.args)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (DataError(*self.args), self.encoding, self.object)


class EncodeError(DataError, UnicodeEncodeError):
    """A `DataError` in a string, and so also a UnicodeEncodeError. `start` counts characters."""

    def __init__(self, error: DataError, encoding: str, text: str, start: int) -> None:
        UnicodeEncodeError.__init__(self, encoding, text, start, start + 1, error.message)
        DataError.__init__(self, *error.args)

    def __str__(self) -> str:
        return f"line {self.line}, character {self.start}: {self.message}"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (DataError(*self.args), self.encoding, self.object, self.start)


class ManifestError(ValueError):
    """A line of a manifest cannot be understood."""


class ConversionWarning(UnicodeWarning):
    """A reason to doubt a conversion that went through, such as a guessed encoding."""
