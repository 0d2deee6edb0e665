import codecs
import csv
import io
import pickle

import pandas
import pytest

import unishift

TEXT = "Москва, 東京 & Zürich 🙈\nsecond line: か゚ 한글\n" * 3
OURS = ["scsu", "scsu-lines", "bocu-1", "unicmprs-le", "cesu-8", "mutf-8", "utf-7-imap", "dude", "ibm939", "euc-tw"]


def held(encoding):
    return TEXT.encode(encoding, "ignore").decode(encoding)


def test_only_the_names_that_python_lacks_are_taken():
    assert "Москва".encode("SCSU") == bytes.fromhex("129cbec1bab2b0")
    assert b"\x80".decode("mysql:latin1") == "€"
    assert codecs.lookup("cp1252").incrementaldecoder.__module__ == "encodings.cp1252"
    for name in ["auto", "", "nonesuch"]:
        with pytest.raises(LookupError):
            codecs.lookup(name)


@pytest.mark.parametrize("encoding", OURS)
def test_pieces_of_any_size_give_the_whole(encoding):
    text = held(encoding)
    data = text.encode(encoding)
    assert data == unishift.encode(text, encoding)
    for size in (1, 2, 7):
        pieces = (data[at : at + size] for at in range(0, len(data), size))
        assert "".join(codecs.iterdecode(pieces, encoding)) == text
    assert b"".join(codecs.iterencode(text.split(" "), encoding)).decode(encoding) == text.replace(" ", "")


def test_long_text_takes_several_calls():
    assert (TEXT * 9000).encode("cesu-8").decode("cesu-8") == TEXT * 9000


@pytest.mark.parametrize("encoding", OURS)
def test_files_are_written_whole_and_can_be_sought_in(encoding, tmp_path):
    text = held(encoding) * 200 + "é東".encode(encoding, "ignore").decode(encoding)
    with open(tmp_path / "f", "w", encoding=encoding) as file:
        file.writelines(text.splitlines(keepends=True))
    with open(tmp_path / "f", encoding=encoding) as file:
        places = [(file.tell(), file.read(997)) for _ in range(len(text) // 997 + 1)]
        assert "".join(part for _, part in places) == text
        for place, part in reversed(places):
            file.seek(place)
            assert file.read(997) == part
    stream = io.BytesIO()
    codecs.getwriter(encoding)(stream).writelines([text, text])
    assert "".join(codecs.getreader(encoding)(io.BytesIO(stream.getvalue()))) == text * 2


def test_appending_is_right_or_refused(tmp_path):
    for encoding, first in [("bocu-1", "да"), ("scsu-lines", "да\n"), ("ibm939", "東"), ("scsu", "да")]:
        (tmp_path / "f").write_text(first, encoding)
        with open(tmp_path / "f", "a", encoding=encoding) as file:
            if encoding == "scsu":
                with pytest.raises(ValueError, match="cannot be added to"):
                    file.write("a§")
            else:
                file.write("a§")
        assert (tmp_path / "f").read_text(encoding) == first + "a§" * (encoding != "scsu")


def test_a_refused_write_leaves_the_state_alone(tmp_path):
    with open(tmp_path / "f", "w", encoding="scsu") as file:
        with pytest.raises(UnicodeEncodeError):
            file.write("Москва\ud800")
        file.write("да")
    assert (tmp_path / "f").read_text("scsu") == "да"


def test_csv_and_pandas(tmp_path):
    rows = [["city", "n"], ["Москва", "1"], ["東京", "2"]]
    with open(tmp_path / "f.csv", "w", encoding="bocu-1", newline="") as file:
        csv.writer(file).writerows(rows)
    frame = pandas.read_csv(tmp_path / "f.csv", encoding="bocu-1")
    assert list(frame.city) == ["Москва", "東京"]
    frame.to_csv(tmp_path / "g.csv", encoding="scsu", index=False)
    with open(tmp_path / "g.csv", encoding="scsu", newline="") as file:
        assert list(csv.reader(file)) == rows


def test_errors_have_their_places():
    with pytest.raises(UnicodeDecodeError) as caught:
        b"ab\x0ccd".decode("scsu")
    assert (caught.value.start, caught.value.end, caught.value.encoding) == (2, 3, "scsu")
    with pytest.raises(UnicodeDecodeError) as caught:
        b"ab\x0e\x04".decode("scsu")
    assert (caught.value.start, caught.value.end) == (2, 4)
    with pytest.raises(UnicodeEncodeError) as caught:
        "🙈\ud800b".encode("bocu-1")
    assert (caught.value.start, caught.value.end) == (1, 2)
    assert pickle.loads(pickle.dumps(caught.value)).start == 1


def test_handlers_are_obeyed():
    assert b"a\x0cb".decode("scsu", "replace") == "a\ufffdb"
    assert b"a\x0cb".decode("scsu", "backslashreplace") == "a\\x0cb"
    assert b"a\xffb".decode("cesu-8", "surrogateescape").encode("cesu-8", "surrogateescape") == b"a\xffb"
    assert "".join(codecs.iterdecode([b"a\x0e\xd8\x00", b"bc"], "scsu", "replace")) == "a\ufffdbc"
    for errors, expected in [("replace", "a?"), ("ignore", "a"), ("xmlcharrefreplace", "a&#8364;")]:
        assert "a€".encode("ibm297", errors).decode("ibm297") == expected
    codecs.register_error("jump", lambda error: ("<>", -1))
    assert b"a\x0cbcd".decode("scsu", "jump") == "a<>d"
