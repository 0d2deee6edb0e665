"""Markup, manuals, translations, and text that tells an editor its encoding."""

import email
import gettext
import io
import re
from pathlib import Path

from readers.cases import CONVERTED, FAR, FRENCH, RUSSIAN, Case, Reader, file, only
from readers.tools import ask, library, run, vim


def page(head: str, text: str) -> str:
    return f"<!DOCTYPE html>\n<html>\n<head>{head}<title>News</title></head>\n<body><p>{text}</p></body>\n</html>\n"


def as_a_browser(data: bytes, charset: str | None = None) -> str:
    document = library("html5lib").parse(data, transport_encoding=charset, useChardet=False)
    return "".join(document.itertext()).strip()


def read_html(tree: Path) -> str:
    return as_a_browser(only(tree).read_bytes())


def read_php(tree: Path) -> str:
    headers, _, body = run("php-cgi", "-n", only(tree)).partition(b"\r\n\r\n")
    return as_a_browser(body, email.message_from_bytes(headers).get_content_charset())


def read_xml(tree: Path) -> str:
    return ask("xmllint", "--nonet", "--c14n", only(tree))


def read_pod(tree: Path) -> str:
    return ask("pod2text", "--utf8", "--width=200", only(tree))


def read_latex(tree: Path) -> str:
    """The characters that are set, by their places in the fonts; an accent is one of its own."""
    run("latex", "-interaction=nonstopmode", "-halt-on-error", "-jobname=out", only(tree))
    return "".join(chr(int(code)) for code in re.findall(r"setchar(\d+)", ask("dvitype", "out.dvi")))


def read_gettext(tree: Path) -> str:
    compiled = run("msgfmt", "--output-file=-", only(tree))
    return gettext.GNUTranslations(io.BytesIO(compiled)).gettext("Greeting")


def read_with_vim(tree: Path) -> str:
    # Vim obeys a modeline only once it has read the file, so the file is read again in the encoding that was set.
    return vim(f"edit {only(tree)}", "execute 'edit! ++enc=' . &fileencoding", lines="getline(1, line('$') - 1)")


def read_with_emacs(tree: Path) -> str:
    show = '(princ (buffer-substring 1 (progn (search-forward "Local Variables") (point))))'
    return ask("emacs", "--batch", "--quick", only(tree), "--eval", show)


def article(preamble: str, text: str) -> str:
    return f"\\documentclass{{article}}\n{preamble}\n\\begin{{document}}\n{text}\n\\end{{document}}\n"


META = '<meta http-equiv="Content-Type" content="text/html; charset=windows-1251">'
PHP = "<?php\nheader('Content-Type: text/html; charset=windows-1251');\n?>\n" + page("", f"<?= '{RUSSIAN}' ?>")
XML = f'<?xml version="1.0" encoding="windows-1251"?>\n<notes><note author="Борис">{RUSSIAN}</note></notes>\n'
MODULE = (
    "package Report;\nuse strict;\n\n"
    + "".join(f"sub field_{number} {{ return $_[0][{number}] }}\n" for number in range(FAR))
    + f"1;\n__END__\n\n=encoding cp1251\n\n=head1 NAME\n\nReport - {RUSSIAN}\n\n=cut\n"
)
LATIN_1 = article("\\usepackage[latin1]{inputenc}", FRENCH)
LATIN_2 = article("% \\usepackage[latin1]{inputenc}\n\\usepackage[latin2]{inputenc}", "Příliš žluťoučký kůň úpěl.")
CATALOGUE = (
    'msgid ""\nmsgstr ""\n"Language: ru\\n"\n"Content-Type: text/plain; charset=CP1251\\n"\n\n'
    f'msgid "Greeting"\nmsgstr "{RUSSIAN}"\n'
)
DIARY = f"{RUSSIAN}\n" + "Nothing to report for today, either.\n" * FAR
# Each is in two pieces, or the editor would take it for this file's own.
MODELINE = "vim" + ": set fileencoding=cp1251 :\n"
VARIABLES = "Local " + "Variables:\nmode: text\ncoding: cp1251\nEnd:\n"

HTML, LATEX = Reader(read_html), Reader(read_latex, quick=False)
EMACS = Reader(read_with_emacs, quick=False)

CASES = [
    Case("html/undeclared", file("news.html", page("", FRENCH), "cp1252"), HTML, FRENCH, CONVERTED),
    Case("html/meta", file("news.html", page(META, RUSSIAN), "cp1251"), HTML, RUSSIAN, CONVERTED),
    Case("php/header", file("news.php", PHP, "cp1251"), Reader(read_php), RUSSIAN, CONVERTED),
    Case("xml/declared", file("notes.xml", XML, "cp1251"), Reader(read_xml), RUSSIAN, CONVERTED),
    Case("pod/after-end", file("Report.pm", MODULE, "cp1251"), Reader(read_pod), RUSSIAN, CONVERTED),
    Case("latex/latin1", file("note.tex", LATIN_1, "latin-1"), LATEX, "Lecaf\x13e", CONVERTED),
    Case("latex/latin2", file("note.tex", LATIN_2, "iso-8859-2"), LATEX, "P\x14r", CONVERTED),
    Case("gettext/header", file("ru.po", CATALOGUE, "cp1251"), Reader(read_gettext), RUSSIAN, CONVERTED),
    Case("vim/modeline", file("diary.txt", DIARY + MODELINE, "cp1251"), Reader(read_with_vim), RUSSIAN, CONVERTED),
    Case("emacs/local-variables", file("diary.txt", DIARY + VARIABLES, "cp1251"), EMACS, RUSSIAN, CONVERTED),
]
