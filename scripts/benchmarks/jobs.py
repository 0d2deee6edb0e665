"""What people really type, file to file, against cp and iconv."""

import time
from typing import NamedTuple

from . import chart
from .common import UNISHIFT, Run, corpus_text, is_installed, prose, race, ratio, shell, table, write_repeated

SIZE = 200_000_000
# iconv is up to a hundred times slower, and gets a file that is so many times shorter.
ICONV_CUT = 10


class Job(NamedTuple):
    name: str
    options: str
    file: str
    iconv: str | None = None
    is_charted: bool = False


JOBS = [
    Job("UTF-8 to UTF-16", "-f utf-8 -t utf-16le", "all", "-f utf-8 -t utf-16le", True),
    Job("UTF-16 to UTF-8", "-f utf-16le", "all.utf-16le", "-f utf-16le -t utf-8", True),
    Job("UTF-8 to UTF-8, no `-f`", "", "western"),
    Job("cp1252 to UTF-8", "-f cp1252", "western.cp1252", "-f cp1252 -t utf-8", True),
    Job("cp1251 to UTF-8", "-f cp1251", "russian.cp1251", "-f cp1251 -t utf-8", True),
    Job("cp1251, no `-f`", "", "russian.cp1251"),
    Job("Shift_JIS to UTF-8", "-f shift_jis", "japanese.shift_jis", "-f cp932 -t utf-8", True),
    Job("Shift_JIS, no `-f`", "", "japanese.shift_jis", None, True),
    Job("GBK to UTF-8", "-f gbk", "chinese.gbk", "-c -f gbk -t utf-8"),
    Job("GBK, no `-f`", "", "chinese.gbk"),
    Job("`--fallback cp1252 --mixed`", "--fallback cp1252 --mixed", "mixed", None, True),
    Job("`--newline crlf`", "--newline crlf", "western", None, True),
    Job("`--newline lf`", "--newline lf", "crlf"),
    Job("`--bom strip-all`", "--bom strip-all", "western"),
    Job("`--repair`, with nothing to do", "--repair", "western", None, True),
    Job("`--normalize nfc`, with nothing to do", "--normalize nfc", "western"),
    Job("`-t ascii -c`", "-t ascii -c", "western", "-c -f utf-8 -t ascii", True),
    Job("`-t ascii//TRANSLIT`", "-t ascii//TRANSLIT", "western", "-f utf-8 -t ascii//TRANSLIT", True),
    Job("SCSU to UTF-8", "-f scsu", "all.scsu", None, True),
    Job("UTF-8 to SCSU", "-f utf-8 -t scsu", "all"),
    Job("UTF-8 to scsu-lines", "-f utf-8 -t scsu-lines", "all", None, True),
    Job("BOCU-1 to UTF-8", "-f bocu-1", "all.bocu-1"),
    Job("Many scripts to GB18030", "-f utf-8 -t gb18030", "all", "-c -f utf-8 -t gb18030", True),
    Job("`detect` on UTF-8", "detect", "all"),
    Job("`detect` on Shift_JIS", "detect", "japanese.shift_jis"),
]


def text_of(name: str) -> bytes:
    """A name may end in the encoding that the text is to be given."""
    western = corpus_text("french", "german")
    lines = western.splitlines(keepends=True)
    match name.partition(".")[0]:
        case "all":
            return corpus_text().encode()
        case "western":
            return western.encode()
        case "crlf":
            return western.replace("\n", "\r\n").encode()
        case "mixed":
            return b"".join(line.encode("cp1252" if at % 2 else "utf-8", "ignore") for at, line in enumerate(lines))
        case language:
            return prose(corpus_text(language)).encode()


def make(name: str, run: Run) -> None:
    for file, size in (("in", run.scaled(SIZE)), ("short", run.scaled(SIZE) // ICONV_CUT)):
        write_repeated(run.folder / file, text_of(name), size)
        if encoding := name.partition(".")[2]:
            shell(f"{UNISHIFT} -cq -f utf-8 -t {encoding} {file} -o {file}", run.folder)
    shell("sync", run.folder)


def measure(job: Job, run: Run) -> tuple[float, float | None]:
    """Our speed and iconv's, as shares of that of cp on the larger file."""
    folder, larger = run.folder, "in"
    ours = f"{UNISHIFT} detect in" if job.options == "detect" else f"{UNISHIFT} -q --threads 2 {job.options} in -o out"
    shell(f"rm -f out && {ours} && touch out && mv out result", folder)
    if (folder / "result").stat().st_size > (folder / "in").stat().st_size:
        larger = "result"
    cp, own = race([f"cp --reflink=never {larger} out", ours], folder, 2, repeats=3)
    if job.iconv is None or not is_installed("iconv"):
        return cp / own, None
    iconv = race([f"LC_ALL=C.UTF-8 iconv {job.iconv} short -o out || test $? = 1"], folder, 2)[0]
    return cp / own, cp / (iconv * (folder / "in").stat().st_size / (folder / "short").stat().st_size)


def against_ftfy(run: Run) -> str:
    try:
        import ftfy
    except ImportError:
        print("ftfy is not installed, so it is left out")
        return ""
    rows = []
    for language in ("french", "russian", "chinese"):
        western = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256)}
        garbled = corpus_text(language).encode().decode("latin-1").translate(western)
        write_repeated(run.folder / "in", garbled.encode(), run.scaled(SIZE) // 4)
        own = race([f"{UNISHIFT} -q --threads 2 --repair in -o out"], run.folder, 3)[0]
        theirs = float("inf")
        for _ in range(3):
            start = time.perf_counter()
            for line in garbled.split("\n"):
                ftfy.fix_encoding(line)
            theirs = min(theirs, time.perf_counter() - start)
        speeds = (run.folder / "in").stat().st_size / own, len(garbled.encode()) / theirs
        rows.append([language.title(), *(f"{speed / 1e6:.1f}" for speed in speeds), f"{speeds[0] / speeds[1]:.0f}×"])
    return table(["Garbled through cp1252", "unishift, MB/s", "ftfy, MB/s", "Ratio"], rows)


def run(run: Run) -> dict[str, str]:
    shares: dict[Job, tuple[float, float | None]] = {}
    for name in dict.fromkeys(job.file for job in JOBS):
        make(name, run)
        shares |= {job: measure(job, run) for job in JOBS if job.file == name}
    bars = [chart.Share(job.name.replace("`", ""), *shares[job]) for job in JOBS if job.is_charted]
    rows = [[job.name, ratio(ours), ratio(iconv) if iconv else ""] for job in JOBS for ours, iconv in [shares[job]]]
    return {
        "jobs": table(["Job", "unishift", "iconv"], rows),
        "jobs.svg": chart.draw_shares(sorted(bars, key=lambda bar: -bar.ours)),
        "garbled": against_ftfy(run),
    }
