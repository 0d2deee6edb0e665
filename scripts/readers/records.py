"""Tables, catalogues, drawings and serialised values."""

import logging
import pickle
from pathlib import Path

from readers.cases import CONVERTED, FRENCH, LEFT_ALONE, RUSSIAN, Case, Reader, file, only
from readers.tools import ask, library, run


def write_dbase(tree: Path) -> None:
    dbf = library("dbf")
    table = dbf.Table(str(tree / "notes.dbf"), "id N(5,0); note C(80); story M", codepage="cp1252", dbf_type="db3")
    table.open(dbf.READ_WRITE)
    for number in range(200):
        table.append((number, FRENCH, " ".join([FRENCH] * 7)))
    table.close()


def read_dbase(tree: Path) -> str:
    return "\n".join(str(dict(row)) for row in library("dbfread").DBF(only(tree, "*.dbf")))


def write_marc(tree: Path) -> None:
    pymarc = library("pymarc")
    # In MARC-8 an accent comes before its letter, and E2 is the acute.
    fields = {"100": b"Lef\xe1evre, Ren\xe2e", "245": b"Le caf\xe2e de la gare", "520": b"A history of a station. " * 8}
    record = pymarc.Record(to_unicode=False)
    for tag, value in fields.items():
        record.add_field(pymarc.RawField(tag, pymarc.Indicators("1", "0"), [pymarc.Subfield("a", value)]))
    (tree / "books.mrc").write_bytes(record.as_marc() * 3)


def read_marc(tree: Path) -> str:
    reader = library("pymarc").MARCReader(only(tree).read_bytes(), hide_utf8_warnings=True)
    return "\n".join(str(record or repr(reader.current_exception)) for record in reader)


def write_dxf(tree: Path) -> None:
    drawing = library("ezdxf").new("R2000")
    drawing.encoding = "cp1251"
    drawing.modelspace().add_text(RUSSIAN)
    drawing.saveas(tree / "plan.dxf")


def read_dxf(tree: Path) -> str:
    return "\n".join(text.dxf.text for text in library("ezdxf").readfile(only(tree)).modelspace())


def write_pickle(tree: Path) -> None:
    (tree / "notes.pkl").write_bytes(pickle.dumps({"note": FRENCH, "seen": [1, 2, 3]}, protocol=0))


def read_pickle(tree: Path) -> str:
    return str(pickle.loads(only(tree).read_bytes()))


def write_serialized(tree: Path) -> None:
    code = "echo serialize(['id' => 7, 'note' => stream_get_contents(STDIN), 'tags' => ['a', 'b']]);"
    (tree / "cache").write_bytes(run("php", "-n", "-r", code, given=FRENCH.encode("cp1252")))


def read_serialized(tree: Path) -> str:
    code = "var_export(unserialize(stream_get_contents(STDIN)));"
    return run("php", "-n", "-r", code, given=only(tree).read_bytes()).decode("latin-1").strip()


def family(charset: str, name: str) -> str:
    header = f"0 HEAD\r\n1 SOUR FTW\r\n1 GEDC\r\n2 VERS 5.5.1\r\n2 FORM LINEAGE-LINKED\r\n1 CHAR {charset}\r\n"
    return f"{header}0 @I1@ INDI\r\n1 NAME {name}\r\n0 TRLR\r\n"


def read_gedcom(tree: Path) -> str:
    # It logs an error for each CHAR that is common but not in the standard.
    logging.getLogger("ged4py").setLevel("CRITICAL")
    with library("ged4py").GedcomReader(str(only(tree))) as reader:
        return "\n".join(person.name.format() for person in reader.records0("INDI"))


def dictionary(tree: Path, affixes: str) -> None:
    (tree / "ru.aff").write_bytes(f"SET KOI8-R\n{affixes}".encode("koi8-r"))
    (tree / "ru.dic").write_bytes("4\nотчёт/A\nдень\nмесяц\nколлега\n".encode("koi8-r"))


def write_hunspell(tree: Path) -> None:
    dictionary(tree, "TRY оеаинтсрвл\n\nSFX A Y 1\nSFX A 0 ы .\n")


def write_hunspell_with_ascii_affixes(tree: Path) -> None:
    dictionary(tree, "")


def read_hunspell(tree: Path) -> str:
    """The words that it accepts."""
    return ask("hunspell", "-i", "utf-8", "-G", "-d", tree / "ru", given="отчёт отчёты месяц месац\n".encode())


GEDCOM, HUNSPELL = Reader(read_gedcom), Reader(read_hunspell)

CASES = [
    Case("dbase/memo", write_dbase, Reader(read_dbase), FRENCH, LEFT_ALONE),
    Case("marc/marc-8", write_marc, Reader(read_marc), "Le café de la gare", LEFT_ALONE),
    Case("dxf/r2000", write_dxf, Reader(read_dxf, quick=False), RUSSIAN, LEFT_ALONE),
    Case("pickle/protocol-0", write_pickle, Reader(read_pickle), FRENCH, LEFT_ALONE),
    Case("php/serialize", write_serialized, Reader(read_serialized), FRENCH, LEFT_ALONE),
    Case("gedcom/ansi", file("a.ged", family("ANSI", "René /Müller/"), "cp1252"), GEDCOM, "René Müller", CONVERTED),
    Case("gedcom/ibmpc", file("a.ged", family("IBMPC", "René /Müller/"), "cp437"), GEDCOM, "René Müller", CONVERTED),
    # We have no ANSEL, whose bytes these are.
    Case("gedcom/ansel", file("a.ged", family("ANSEL", "Ren\xe2e /Roy/"), "latin-1"), GEDCOM, "Rene\u0301", LEFT_ALONE),
    Case("hunspell/affixes", write_hunspell, HUNSPELL, "отчёты", LEFT_ALONE),
    Case("hunspell/ascii-affixes", write_hunspell_with_ascii_affixes, HUNSPELL, "отчёт", LEFT_ALONE | {"unchanged"}),
]
