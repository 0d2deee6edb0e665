"""The words of a language with their weights, spelled as files in code pages spell them."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable

from .catalogue import Language
from .characters import runs
from .sources import Sources

Words = dict[str, float]

# Below 1, it gives rare words more say: they hold the spellings that tell pages apart.
FLATTENING = 0.8
SERBIAN = dict(
    zip([*"lj nj dž".split(), *"abvgdđežzijklmnoprstćufhcčš"], "љњџабвгдђежзијклмнопрстћуфхцчш", strict=True)
)
TONES = "\u0300\u0301\u0303\u0309\u0323"


def blend(parts: Iterable[tuple[Words, float]]) -> Words:
    """The sum of lists, each scaled to its share."""
    blended: Words = defaultdict(float)
    for words, share in parts:
        total = sum(words.values())
        for word, weight in words.items():
            blended[word] += weight * share / total
    return blended


def respell(words: Words, spell: Callable[[str], str], share: float = 1) -> Words:
    respelled: Words = defaultdict(float)
    for word, weight in words.items():
        respelled[spell(word)] += weight * share
        if share < 1:
            respelled[word] += weight * (1 - share)
    return respelled


def with_sharp_s(word: str) -> str:
    return re.sub(r"(ie|ei|[aäe]u|gr[oöuü]|stra|^ma|mä|f[uü]|spa|blo|st[oö]|sü)ss", r"\1ß", word)


def as_greek_capitals(word: str) -> str:
    return unicodedata.normalize("NFD", word).replace("\u0301", "").replace("\u0308", "").replace("ς", "σ")


def with_tones_apart(word: str, kept: str = "") -> str:
    def apart(letter: str) -> str:
        parts = unicodedata.normalize("NFD", letter)
        base = unicodedata.normalize("NFC", "".join(part for part in parts if part not in TONES))
        return base + "".join(part for part in parts if part in TONES)

    return "".join(letter if letter in kept else apart(letter) for letter in word)


def traditional(words: Words, simplified: dict[str, str]) -> Words:
    def is_common(character: str) -> bool:
        return b"\xa4\x40" <= character.encode("big5", "ignore") <= b"\xc6\x7e"

    forms: dict[str, list[str]] = defaultdict(list)
    for old, new in sorted(simplified.items()):
        if old.encode("big5", "ignore"):
            forms[new].append(old)
    for new, olds in forms.items():
        olds[:] = [each for each in dict.fromkeys([*olds, new]) if is_common(each)] or olds

    # The mapping does not say which of several forms a word takes, so each gets a turn.
    def in_turn(turn: int) -> Words:
        table = {ord(new): olds[turn % len(olds)] for new, olds in forms.items()}
        return respell(words, lambda word: word.translate(table))

    return blend((in_turn(turn), 1) for turn in range(4))


def listed(code: str, sources: Sources) -> Words:
    """The frequency list, with what its makers folded away put back."""
    words = sources.frequencies({"sr": "sh", "zh-Hant": "zh"}.get(code, code))
    match code:
        case "de":
            # Before 1996 a final ss was ß too.
            return respell(respell(words, with_sharp_s, 0.9), lambda word: re.sub("ss(t?e?)$", r"ß\1", word), 0.25)
        case "el":
            return respell(words, lambda word: re.sub("σ$", "ς", word))
        case "sr":
            return respell(words, lambda word: re.sub("lj|nj|dž|.", lambda at: SERBIAN.get(at[0], at[0]), word))
        case "zh-Hant":
            return traditional(words, sources.simplified())
    return words


def with_variants(code: str, words: Words) -> Words:
    match code:
        case "el":
            return respell(words, as_greek_capitals, 0.06)
        case "tr":
            words = respell(words, lambda word: re.sub("^i", "İ", word), 0.15)
            return respell(words, lambda word: word.replace("i", "İ").replace("ı", "i"), 0.04)
        case "fa" | "ur":
            # The Arabic pages lack the Persian yeh, and some its kaf.
            words = respell(words, lambda word: word.replace("ی", "ي"), 0.7)
            return respell(words, lambda word: word.replace("ک", "ك"), 0.4)
        case "vi":
            words = respell(words, lambda word: with_tones_apart(word, kept="àáèéíóùú"), 0.7)
            return respell(words, with_tones_apart, 0.25)
        case "ro":
            return respell(words, lambda word: word.replace("â", "î"), 0.1)
        case "ja":
            # Half-width katakana have their voicing marks apart.
            return respell(
                words, lambda word: re.sub("[ァ-ヴ]", lambda at: unicodedata.normalize("NFD", at[0]), word), 0.2
            )
    return words


def words_of(language: Language, sources: Sources) -> Words:
    code = language.code.removesuffix("-visual")

    def folded(pairs: Iterable[tuple[str, float]]) -> Words:
        words: Words = defaultdict(float)
        for text, weight in pairs:
            for run in runs(text, language.script):
                words[run] += weight
        return {word: weight**FLATTENING for word, weight in words.items()}

    parts = [
        (folded(listed(code, sources).items()), 1.0),
        (folded([(sources.sentences(code), 1)]), 1.0),
        (folded((text, 1) for text in sources.translations(code)), 0.6 if code == "br" else 0.08),
    ]
    words = with_variants(code, blend(parts))
    return words if code == language.code else respell(words, lambda word: word[::-1])
