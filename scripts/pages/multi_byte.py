"""The tables of the East Asian encodings that have no state.

The names of release 1.0.0 stand for the supersets of the WHATWG Encoding Standard. Each is built
here from the nearest table of ICU or Python and the few places where the standard differs.
"""

from functools import cache

from .peers import Icu, Python
from .tables import Reading, Table, both_ways, lowest, number, read

SINGLE_SHIFT_3 = [b"\x8f"]
# The signs that the JIS tables and Microsoft's give different characters.
JIS_SIGNS = {"〜": "～", "‖": "∥", "¢": "￠", "£": "￡", "¬": "￢", "−": "－"}
ROMAN_SIGNS = {"¥": "\\", "‾": "~"}


def with_look_alikes(table: Table, look_alikes: dict[str, str]) -> Table:
    return table.also_writing({text: table.writing[like] for text, like in look_alikes.items()})


def parse(pairs: str) -> Reading:
    return {int(pair[:4], 16): chr(int(pair[5:], 16)) for pair in pairs.split()}


@cache
def of_python(name: str) -> Table:
    table = both_ways(read(Python(name), SINGLE_SHIFT_3 if name.startswith("euc_j") else []), Python(name))
    return with_look_alikes(table, ROMAN_SIGNS) if name in ("shift_jis", "euc_jp") else table


def euc_kr_std() -> Table:
    """Python reads the filler only as the start of a syllable that is spelled out."""
    return both_ways(read(Python("euc_kr")) | {0xA4D4: "\u3164"})


def shift_jis() -> Table:
    # Python gives private-use characters to four bytes that are no codes.
    reading = {code: text for code, text in read(Python("cp932")).items() if code not in (0xA0, 0xFD, 0xFE, 0xFF)}
    # NEC's copy of IBM's additions is read, but not written.
    writing = lowest({code: text for code, text in reading.items() if code >> 8 not in (0xED, 0xEE)})
    return with_look_alikes(Table(reading, writing), JIS_SIGNS | ROMAN_SIGNS)


@cache
def euc_jp() -> Table:
    def is_ibms(code: int) -> bool:
        return 0x80 <= code <= 0xFF or 0x8EE0 <= code <= 0x8EFF or code >= 0x8FF300

    reading = {code: text for code, text in read(Icu("euc-jp-2007"), SINGLE_SHIFT_3).items() if not is_ibms(code)}
    return with_look_alikes(both_ways(reading), JIS_SIGNS | ROMAN_SIGNS)


def euc_tw() -> Table:
    icu = Icu("euc-tw-2014")
    return both_ways(read(icu, [bytes([0x8E, plane]) for plane in range(0xA1, 0xB1)]), icu)


# GB 18030-2022 gave these codes, which had private-use characters, the ones that Unicode had added.
GB_2022 = parse("""
    A6D9=FE10 A6DA=FE12 A6DB=FE11 A6DC=FE13 A6DD=FE14 A6DE=FE15 A6DF=FE16 A6EC=FE17 A6ED=FE18 A6F3=FE19
    FE59=9FB4 FE61=9FB5 FE66=9FB6 FE67=9FB7 FE6D=9FB8 FE7E=9FB9 FE90=9FBA FEA0=9FBB""")


@cache
def gb18030() -> Table:
    """Without the codes beyond the BMP, which are computed."""
    icu = Icu("gb18030")
    reading = read(icu)
    for at in range(39420):
        code = bytes([0x81 + at // 12600, 0x30 + at // 1260 % 10, 0x81 + at // 10 % 126, 0x30 + at % 10])
        reading[number(code)] = icu.decode(code) or ""
    former = {reading[code]: code for code in GB_2022}
    return Table(reading | GB_2022 | {0x80: "€"}, lowest(reading | GB_2022) | former)


def gbk() -> Table:
    """It reads all of GB18030, and writes the codes of up to two bytes."""
    full = gb18030()
    writing = {text: code for text, code in full.writing.items() if code <= 0xFFFF and code != 0xA3A0}
    return Table(full.reading | {0xA3A0: "\u3000"}, writing | {"€": 0x80})


# Codes that HKSCS withdrew in favour of others with the same character, and a few of 2008 that ICU lacks.
BIG5_OTHERS = parse("""
    87A4=9F97 87AC=9F96 8E69=7BB8 8E6F=7C06 8E7E=7CCE 8EAB=7DD2 8EB4=7E1D 8ECD=8005 8ED0=8028 8F57=83C1 8F69=84A8
    8F6E=840F 8FCB=89A6 8FCC=89A9 8FFE=8D77 906D=90FD 907A=92B9 90DC=975C 90F1=97FF 91BF=9F16 9244=8503 92AF=5159
    92B0=515B 92B1=515D 92B2=515E 92C8=936E 92D1=7479 9447=6D67 94CA=799B 95D9=9097 9644=975D 96ED=701E 96FC=5B28
    9B76=7201 9B78=77D7 9B7B=7E87 9BC6=99D6 9BDE=91D4 9BEC=60DE 9BF6=6FB6 9C42=8F36 9C53=4FBB 9C62=71DF 9C68=9104
    9C6B=9DF0 9C77=83CF 9CBC=5C10 9CBD=79E3 9CD0=5A67 9D57=8F0B 9D5A=7B51 9DC4=62D0 9EA9=6062 9EEF=75F9 9EFD=6C4A
    9F60=9B2E 9F66=9F17 9FCB=50ED 9FD8=5F0C A063=880F A077=62CE A0D5=7468 A0DF=7162 A0E4=7250 C6CF=5EF4 C6D3=65E0
    C6D5=7676 C6D7=96B6 C6DE=3003 C6DF=4EDD FA5F=5029 FA66=507D FABD=5305 FAC5=5344 FAD5=537F FB48=5605 FBB8=5A77
    FBF3=5E75 FBF9=5ED0 FC4F=5F58 FC6C=60A4 FCB9=6490 FCE2=6674 FCF1=675E FDB7=6C9C FDB8=6E1D FDBB=6E2F FDF1=716E
    FE52=732A FE6F=745C FEAA=74E9 FEDD=7809""")
CONTROL_PICTURES = {0xA3C0 + at: chr(0x2400 + at) for at in range(32)} | {0xA3E0: "\u2421"}


@cache
def big5() -> Table:
    """It reads HKSCS, but writes only from A140 on."""
    hong_kong = read(Python("big5hkscs"))
    # Python lacks the additions of 2008, and has other signs than Windows.
    from_icu = {code: text for code, text in read(Icu("big5-hkscs")).items() if code >> 8 in (0x87, 0xA1, 0xA2, 0xA3)}
    from_icu = {code: text for code, text in from_icu.items() if not "\ue000" <= text <= "\uf8ff"}
    reading = hong_kong | from_icu | BIG5_OTHERS | CONTROL_PICTURES
    written = {code: text for code, text in reading.items() if not 0x80 <= code < 0xA140}
    highest = {text: code for code, text in sorted(written.items()) if text in "═╞╡╪十卅"}
    # WHATWG alone writes 仝 with a withdrawn code.
    return Table(reading, lowest(written) | highest | {"仝": 0xC969})


def big5_hkscs() -> Table:
    python, icu, released = Python("big5hkscs"), Icu("big5-hkscs"), big5()
    writing = both_ways(released.reading, icu).writing | released.writing
    agreed = {text: number(code) for text in writing if (code := python.encode(text)) and code == icu.encode(text)}
    return Table(released.reading, writing | agreed)


def cp950() -> Table:
    released = big5()
    return Table(released.reading | {0xF9FE: "▓"}, released.writing | {"▓": 0xF9FE})
