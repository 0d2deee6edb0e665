"""Converting and judging buffers, strings and files."""

import io
import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict, Unpack

from . import _codecs, _native
from ._errors import ConversionWarning, DataError, DecodeError, EncodeError

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

AnyPath: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]

# From this size on, a result is written where it is to stay.
_LARGE = 1 << 18
_BOM = "\ufeff"


class Options(TypedDict, total=False):
    """The keyword options of a conversion. Each is the command's flag of the same name."""

    on_error: Literal["strict", "replace", "skip", "salvage", "translit"]
    fallback: str | None
    candidates: Sequence[str] | None
    mixed: bool
    repair: bool
    normalize: Literal["nfc", "nfd", "nfkc", "nfkd"] | None
    newline: Literal["keep", "lf", "crlf"]
    lone_cr: bool
    bom: Literal["auto", "add", "strip", "strip-all", "keep"]
    require_bom: bool
    declarations: Literal["update", "keep"] | None
    threads: int


@dataclass(frozen=True)
class Report:
    """What a conversion found. `error_count` is of what was replaced, approximated or skipped."""

    encoding: str
    evidence: str
    bytes_read: int
    error_count: int
    repairs: int
    warnings: list[str]
    file_kind: str | None = None


@dataclass(frozen=True)
class Detection:
    """What some bytes are. Text may be damaged at `error`; mixed input changes to another encoding near `offset`."""

    kind: Literal["text", "mixed", "binary"]
    encoding: str | None
    evidence: str | None
    confidence: float | None
    runners_up: list[tuple[str, float]]
    error: DataError | None
    changes_to: str | None
    offset: int | None
    file_kind: str | None = None


def _view(data: "ReadableBuffer") -> memoryview:
    view = memoryview(data)
    return view.cast("B") if view.c_contiguous and view.nbytes else memoryview(view.tobytes())


def _converted(
    data: memoryview, source: str, target: str, options: Mapping[str, object], for_str: bool, from_str: bool = False
) -> tuple[bytes, Mapping[str, Any]]:
    converter = _native.Converter(source, target, options)
    if len(data) < _LARGE:
        _, result, report = converter.convert(data, None, for_str, from_str)
    else:
        # BytesIO gives its own memory away as bytes, and pages that are never touched cost nothing.
        output = io.BytesIO(_native.room(2 * len(data) + 16))
        with output.getbuffer() as room:
            length, excess, report = converter.convert(data, room, for_str, from_str)
        output.truncate(output.seek(length) + output.write(excess))
        result = output.getvalue()
    for doubt in report["warnings"]:
        warnings.warn(doubt, ConversionWarning, stacklevel=3)
    return result, report


def convert(data: "ReadableBuffer", source: str = "auto", target: str = "utf-8", **options: Unpack[Options]) -> bytes:
    """Convert bytes, or any other buffer, from one encoding to another."""
    view = _view(data)
    try:
        return _converted(view, source, target, options, False)[0]
    except DataError as error:
        if error.kind != "unmappable":
            raise DecodeError(error, source, view.tobytes()) from None
        raise


def decode(data: "ReadableBuffer", encoding: str = "auto", errors: str = "strict", **options: Unpack[Options]) -> str:
    """Like `bytes.decode`. `errors` names one of Python's handlers."""
    view = _view(data)
    has_handler = _needs_handler(errors, options)
    # A handler decides only on bad input. What the bytes are in is found as it is for any other policy.
    given = {"declarations": "keep", **_policy("replace" if has_handler else errors), **options}
    try:
        units, report = _converted(view, encoding, "utf-16le", given, True)
    except DataError as error:
        raise DecodeError(error, encoding, view.tobytes()) from None
    if not (has_handler and report["error_count"]):
        return units.decode("utf-16-le")
    text = _codecs.info(report["encoding"]).decode(view, errors)[0]
    return text.removeprefix(_BOM) if report["evidence"] == "mark" else text


def encode(text: str, encoding: str = "utf-8", errors: str = "strict", **options: Unpack[Options]) -> bytes:
    """Like `str.encode`. `errors` names one of Python's handlers."""
    has_handler = _needs_handler(errors, options)
    # In UTF-32 a lone surrogate is one bad value, and a byte's place gives the character's.
    view = memoryview(str.encode(text, "utf-32-le", "surrogatepass"))
    try:
        return _converted(view, "utf-32le", encoding, {**_policy(errors), **options}, False, True)[0]
    except DataError as error:
        if not has_handler:
            raise EncodeError(error, encoding, text, error.offset // 4) from None
    name = _native.encoding_name(encoding)
    # A target that lacks U+FEFF, or writes its own, takes none from the start of the text.
    drops_boms = text.startswith(_BOM) and encode(_BOM, name) == encode("", name)
    return _codecs.encode_from(len(text) - len(text.lstrip(_BOM)) if drops_boms else 0, text, name, errors)


_POLICIES = {"strict": {}, "replace": {"on_error": "replace"}, "ignore": {"on_error": "skip"}}


def _policy(errors: str) -> dict[str, str]:
    return _POLICIES.get(errors, {})


def _needs_handler(errors: str, options: Options) -> bool:
    if errors not in _POLICIES and options:
        raise ValueError(f"errors={errors!r} cannot be combined with other options")
    return errors not in _POLICIES


def convert_file(
    input: AnyPath, output: AnyPath, source: str = "auto", target: str = "utf-8", **options: Unpack[Options]
) -> Report:
    """Convert a file. `output` may be `input`, and is replaced only once all has gone well."""
    converter = _native.Converter(source, target, options)
    report = Report(**converter.convert_file(os.fsdecode(input), os.fsdecode(output)))
    for doubt in report.warnings:
        warnings.warn(f"{os.fsdecode(input)!r}: {doubt}", ConversionWarning, stacklevel=2)
    return report


def detect(data: "ReadableBuffer | str | os.PathLike[str]", *, candidates: Sequence[str] | None = None) -> Detection:
    """Tell the encoding of a buffer, or of the file that a string or a path object names."""
    converter = _native.Converter("auto", "utf-8", {"candidates": candidates})
    if isinstance(data, str | os.PathLike):
        found = converter.detect_file(os.fsdecode(data))
    else:
        found = converter.detect(_view(data))
    return Detection(**found | {"error": found["error"] and DataError(*found["error"])})
