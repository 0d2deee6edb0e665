"""SQL dumps, written and loaded by temporary servers that listen on a Unix socket alone."""

import contextlib
import os
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from readers.cases import CONVERTED, FAR, FRENCH, LEFT_ALONE, RUSSIAN, Case, Reader, Writer, only
from readers.tools import PATIENCE, Refused, environment, program, run

# Neither server will run as root.
USER = 65534 if os.geteuid() == 0 else None


class Server:
    """While it runs, `folder` holds its data and its socket."""

    folder: Path

    @contextlib.contextmanager
    def new_folder(self) -> Iterator[None]:
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            self.folder = Path(folder)
            if USER:
                os.chown(folder, USER, -1)
            yield

    @contextlib.contextmanager
    def process(self, command: list[str], greet: Callable[[], object], stop: signal.Signals) -> Iterator[None]:
        log = self.folder / "log"
        with log.open("wb") as output:
            server = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, env=environment(), user=USER
            )
        try:
            deadline = time.monotonic() + PATIENCE
            while not succeeds(greet):
                if server.poll() is not None or time.monotonic() > deadline:
                    raise Refused(f"{command[0]} does not start: {log.read_text(errors='replace')[-600:]}")
                time.sleep(0.2)
            yield
        finally:
            server.send_signal(stop)
            server.wait()


def succeeds(action: Callable[[], object]) -> bool:
    try:
        action()
    except Refused:
        return False
    return True


class MariaDB(Server):
    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        with self.new_folder():
            # Without grant tables it needs no system tables, and so no installation.
            command = [program("mariadbd"), "--no-defaults", "--skip-networking", "--skip-grant-tables"]
            command += [f"--datadir={self.folder}", f"--tmpdir={self.folder}", f"--socket={self.folder}/socket"]
            command += ["--innodb-log-file-size=4M"]
            with self.process(command, lambda: self.execute(b"SELECT 1"), signal.SIGKILL):
                yield

    def client(self, name: str, charset: str, *arguments: str, given: bytes = b"") -> bytes:
        address = ["--protocol=socket", f"--socket={self.folder}/socket"]
        return run(name, "--no-defaults", *address, f"--default-character-set={charset}", *arguments, given=given)

    def execute(self, script: bytes, charset: str = "utf8mb4") -> bytes:
        return self.client("mariadb", charset, "--skip-column-names", given=script)

    def load(self, script: bytes, charset: str) -> None:
        self.execute(b"DROP DATABASE IF EXISTS shop; CREATE DATABASE shop;")
        self.client("mariadb", charset, "shop", given=script)

    def dump(self, script: str, charset: str) -> Writer:
        """The script is run in `charset` too, since a trigger is dumped in the one that it was created in."""

        def write(tree: Path) -> None:
            self.load(script.encode(charset), charset)
            (tree / "shop.sql").write_bytes(self.client("mariadb-dump", charset, "shop"))

        return write

    def read(self, tree: Path) -> str:
        self.load(only(tree).read_bytes(), "utf8mb4")
        questions = b"""
            USE shop;
            INSERT INTO notes (id) VALUES (0);
            SELECT id, note, HEX(note), HEX(extra) FROM notes ORDER BY id;
            SHOW CREATE TABLE notes;
            SELECT action_statement FROM information_schema.triggers WHERE trigger_schema = 'shop';
        """
        return self.execute(questions).decode(errors="backslashreplace")


class PostgreSQL(Server):
    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        with self.new_folder():
            run("initdb", "--no-sync", "--auth=trust", "--username=owner", "--encoding=UTF8", "data", user=USER)
            command = [program("postgres"), "-D", "data", "-F", "-k", str(self.folder), "-c", "listen_addresses="]
            with self.process(command, lambda: self.execute("postgres", b"SELECT 1"), signal.SIGQUIT):
                yield

    def client(self, name: str, database: str, *arguments: str, given: bytes = b"") -> bytes:
        return run(name, f"--host={self.folder}", "--username=owner", f"--dbname={database}", *arguments, given=given)

    def execute(self, database: str, script: bytes) -> bytes:
        return self.client("psql", database, "--no-psqlrc", "--no-align", "--set=ON_ERROR_STOP=1", given=script)

    def load(self, script: bytes) -> None:
        self.execute("postgres", b"DROP DATABASE IF EXISTS shop; CREATE DATABASE shop;")
        self.execute("shop", script)

    def write(self, tree: Path) -> None:
        # A bytea is dumped in hexadecimal, so it is no reason to protect the dump.
        script = f"""
            CREATE TABLE notes (id integer PRIMARY KEY, note text DEFAULT 'пусто', extra bytea);
            COMMENT ON TABLE notes IS 'Заметки';
            INSERT INTO notes VALUES (1, '{RUSSIAN}', '\\xc0a80164');
        """
        self.load(script.encode())
        (tree / "shop.sql").write_bytes(self.client("pg_dump", "shop", "--encoding=WIN1251"))

    def read(self, tree: Path) -> str:
        self.load(only(tree).read_bytes())
        questions = b"INSERT INTO notes VALUES (2); TABLE notes; SELECT obj_description('notes'::regclass);"
        return self.execute("shop", questions).decode(errors="backslashreplace")


def notes(charset: str, note: str, extra_type: str = "int", extra: str = "7") -> str:
    return f"""
        CREATE TABLE notes (id int PRIMARY KEY, note text, extra {extra_type}) CHARSET={charset};
        INSERT INTO notes VALUES (1, '{note}', {extra});
    """


TRIGGER = f"""
    INSERT INTO notes SELECT seq, 'Delivered on time, and paid in full', seq FROM seq_2_to_{FAR};
    CREATE DEFINER = root@localhost TRIGGER fill BEFORE INSERT ON notes
        FOR EACH ROW SET NEW.note = IFNULL(NEW.note, 'без примечаний');
"""
# A table's definition is dumped in UTF-8, whatever the rows are in.
COMMENT = "ALTER TABLE notes COMMENT 'Réservé à la clientèle';"

mariadb, postgresql = MariaDB(), PostgreSQL()
MARIADB = Reader(mariadb.read, quick=False, server=mariadb.running)
POSTGRESQL = Reader(postgresql.read, quick=False, server=postgresql.running)

CASES = [
    Case("mariadb/text", mariadb.dump(notes("latin1", FRENCH), "latin1"), MARIADB, FRENCH, CONVERTED),
    Case(
        "mariadb/trigger",
        mariadb.dump(notes("cp1251", RUSSIAN) + TRIGGER, "cp1251"),
        MARIADB,
        "0\tбез примечаний",
        CONVERTED,
    ),
    Case(
        "mariadb/comment",
        mariadb.dump(notes("latin1", FRENCH) + COMMENT, "latin1"),
        MARIADB,
        "Réservé à la clientèle",
        CONVERTED | LEFT_ALONE,
    ),
    Case(
        "mariadb/blob",
        mariadb.dump(notes("latin1", FRENCH, "blob", "x'C0A84142'"), "latin1"),
        MARIADB,
        "C0A84142",
        LEFT_ALONE,
    ),
    Case("postgresql/dump", postgresql.write, POSTGRESQL, RUSSIAN, CONVERTED),
]
