"""Mail, contacts and web archives, whose parts each say how they are to be read."""

import email
import email.policy
import io
import mailbox
from contextlib import closing
from email.message import EmailMessage
from pathlib import Path

from readers.cases import FRENCH, JAPANESE, LEFT_ALONE, RUSSIAN, Case, Reader, Writer, file, only
from readers.tools import library


def message(text: str, charset: str) -> bytes:
    mail = EmailMessage()
    mail["From"], mail["To"] = "Anne <anne@example.org>", "boris@example.org"
    mail["Date"], mail["Subject"] = "Mon, 01 Jan 2001 09:00:00 +0100", "News"
    mail.set_content(text, charset=charset, cte="8bit")
    return mail.as_bytes()


def body(data: bytes) -> str:
    return str(email.message_from_bytes(data, policy=email.policy.default).get_content())


def mail(text: str, charset: str) -> Writer:
    def write(tree: Path) -> None:
        (tree / "news.eml").write_bytes(message(text, charset))

    return write


def read_mail(tree: Path) -> str:
    return body(only(tree).read_bytes())


def write_mbox(tree: Path) -> None:
    with closing(mailbox.mbox(tree / "inbox")) as box:
        for text, charset in [("See you on Monday.", "us-ascii"), (FRENCH, "iso-8859-1"), (RUSSIAN, "koi8-r")]:
            box.add(message(text, charset))


def read_mbox(tree: Path) -> str:
    with closing(mailbox.mbox(only(tree))) as box:
        return "".join(body(box.get_bytes(key)) for key in box.iterkeys())


VCARD = (
    "BEGIN:VCARD\r\nVERSION:2.1\r\nN;CHARSET=Windows-1251:Петров;Борис\r\nFN;CHARSET=Windows-1251:Борис Петров\r\n"
    f"NOTE;CHARSET=Windows-1251;ENCODING=8BIT:{RUSSIAN.replace(',', '')}\r\nEND:VCARD\r\n"
)


def read_vcard(tree: Path) -> str:
    # vobject parses only text, so the bytes go through it as Latin-1, and are then read as each line says.
    card = library("vobject").readOne(only(tree).read_text("latin-1"))
    return "\n".join(line.value.encode("latin-1").decode(line.charset_param) for line in (card.fn, card.note))


def write_warc(tree: Path) -> None:
    with (tree / "crawl.warc").open("wb") as output:
        writer = library("warcio").WARCWriter(output, gzip=False)
        for number in range(3):
            fields = [("Content-Type", "text/html; charset=iso-8859-1")]
            headers = library("warcio").StatusAndHeaders("200 OK", fields, protocol="HTTP/1.1")
            page = io.BytesIO(f"<html><body><p>{FRENCH}</p></body></html>\n".encode("latin-1"))
            address = f"http://example.org/{number}"
            writer.write_record(writer.create_warc_record(address, "response", page, http_headers=headers))


def read_warc(tree: Path) -> str:
    with only(tree).open("rb") as source:
        records = library("warcio").ArchiveIterator(source, check_digests="raise")
        return "".join(record.content_stream().read().decode("latin-1") for record in records)


CASES = [
    Case("mail/latin-1", mail(FRENCH, "iso-8859-1"), Reader(read_mail), FRENCH, LEFT_ALONE),
    Case("mail/iso-2022-jp", mail(JAPANESE, "iso-2022-jp"), Reader(read_mail), JAPANESE, LEFT_ALONE),
    Case("mail/mbox", write_mbox, Reader(read_mbox), RUSSIAN, LEFT_ALONE),
    Case("vcard/2.1", file("boris.vcf", VCARD, "cp1251"), Reader(read_vcard), "Борис Петров", LEFT_ALONE),
    Case("warc/responses", write_warc, Reader(read_warc), FRENCH, LEFT_ALONE),
]
