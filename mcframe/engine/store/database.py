"""One SQLite file per run folder, written by the parent alone. docs/runs.md has its format."""

import errno
import json
import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from mcframe.engine.store.migrations import upgrade_record
from mcframe.engine.tasks import Chunk
from mcframe.errors import InputError, RunError

FILE_NAME = "store.sqlite"
FORMAT = 3
APPLICATION_ID = 0x4D434652  # "MCFR"
# What format 2 adds to the tables of format 1. Format 3 adds only to the run's record.
ADDITIONS = (
    "ALTER TABLE chunks ADD COLUMN warnings TEXT NOT NULL DEFAULT ''",
    "CREATE TABLE generations (method TEXT PRIMARY KEY, generation INTEGER NOT NULL)",
)
SCHEMA = f"""
BEGIN;
CREATE TABLE run (
    id INTEGER PRIMARY KEY CHECK (id = 1), record TEXT NOT NULL, checksum INTEGER NOT NULL
);
CREATE TABLE chunks (
    key TEXT NOT NULL, first INTEGER NOT NULL, count INTEGER NOT NULL, columns TEXT NOT NULL,
    failures TEXT NOT NULL, checksum INTEGER NOT NULL, data BLOB NOT NULL, PRIMARY KEY (key, first)
);
{";".join(ADDITIONS)};
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT};
COMMIT;
"""
CANNOT_WRITE = ("FULL", "IOERR", "READONLY", "CANTOPEN", "PERM", "NOMEM")
# SQLite reports a drive that has no locks to give (ENOLCK) as BUSY, like a lock that is held.
CANNOT_LOCK = ("BUSY", "LOCK", "PROTOCOL")
NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.ENOTSUP)

RESUME_HINT = "What was finished is kept, and the same command carries on from there"


def _checksum(key: str, first: int, count: int, columns: str, failures: str, data: bytes) -> int:
    return zlib.crc32(data, zlib.crc32(f"{key} {first} {count} {columns} {failures}".encode()))


def sqlite_uri(path: PurePath) -> str:
    """SQLite allows no host in a URI, so that of a network drive goes into the path."""
    uri = path.as_uri()
    return uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)


class Store:
    """With no folder, it lives in memory."""

    def __init__(self, folder: Path | None, create: bool = False) -> None:
        self.path = (folder or Path()) / FILE_NAME
        self.is_on_disk = folder is not None
        with self._explaining_errors():
            mode = "rwc" if create else "rw"
            uri = f"{sqlite_uri(self.path.resolve())}?mode={mode}" if folder else ":memory:"
            self._db = sqlite3.connect(uri, 60, uri=True)
        try:
            self._check(create)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._db.close()

    def _damaged(self, detail: object) -> InputError:
        return InputError(
            f"the store {self.path} is damaged ({detail!s:.100}), and has been left as it is. "
            "Restore it from a copy, or move it away to compute the run again"
        )

    @contextmanager
    def _explaining_errors(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            name = getattr(error, "sqlite_errorname", "")
            if any(kind in name for kind in CANNOT_LOCK):
                raise RunError(
                    f"cannot lock the store {self.path}: {error}. Close any other program that "
                    "has it open. If there is none, its drive has no file locks, as some network "
                    f"drives have none: move the folder to a local disk. {RESUME_HINT}"
                ) from None
            if any(kind in name for kind in CANNOT_WRITE):
                raise RunError(
                    f"cannot use the store {self.path}: {error}. Is the disk full or read-only? "
                    + RESUME_HINT
                ) from None
            raise self._damaged(error) from None
        except UnicodeDecodeError as error:
            raise self._damaged(error) from None

    def _query_value(self, query: str) -> Any:
        row = self._db.execute(query).fetchone()
        return row[0] if row else None

    def _check(self, create: bool) -> None:
        with self._explaining_errors():
            self.empty = not self._query_value("SELECT count(*) FROM sqlite_master")
            self.format = version = self._query_value("PRAGMA user_version")
            if version > FORMAT:
                raise InputError(
                    f"the store {self.path} has format {version}, newer than the format {FORMAT} "
                    "that this mcframe reads: upgrade mcframe, or choose another folder with --out"
                )
            if self.empty and create:
                self._db.executescript(SCHEMA)
                self.empty, self.format = False, FORMAT
            elif not self.empty and self._query_value("PRAGMA application_id") != APPLICATION_ID:
                raise self._damaged("it is not an mcframe store")
            report = self._query_value("PRAGMA quick_check(1)")
            if report != "ok":
                raise self._damaged(" ".join(report.split()))
            if create and self.format < FORMAT:
                self._migrate()

    def _migrate(self) -> None:
        """Only for writing: a store that is merely read stays as it is."""
        record = self.record()
        with self._db:
            self._db.execute("BEGIN")
            additions = ADDITIONS if self.format == 1 else ()
            for statement in (*additions, f"PRAGMA user_version = {FORMAT}"):
                self._db.execute(statement)
            if record:
                self._write_record(record)
        self.format = FORMAT

    def record(self) -> dict[str, Any] | None:
        """What the latest run asked for."""
        if self.empty:
            return None
        with self._explaining_errors():
            row = self._db.execute("SELECT record, checksum FROM run").fetchone()
        if row is None:
            return None
        text, checksum = row
        if zlib.crc32(str(text).encode()) != checksum:
            raise self._damaged("the run's record fails its checksum")
        return upgrade_record(json.loads(text), self.format)

    def set_record(self, record: Mapping[str, Any]) -> None:
        with self._explaining_errors(), self._db:
            self._write_record(record)

    def _write_record(self, record: Mapping[str, Any]) -> None:
        text = json.dumps(record)
        self._db.execute("REPLACE INTO run VALUES (1, ?, ?)", (text, zlib.crc32(text.encode())))

    def spans(self, key: str) -> list[tuple[int, int]]:
        """The stored replications of a job, as sorted stretches."""
        query = "SELECT first, first + count FROM chunks WHERE key = ? ORDER BY first"
        with self._explaining_errors():
            return [] if self.empty else self._db.execute(query, (key,)).fetchall()

    def add(self, chunks: Iterable[Chunk]) -> None:
        """All in one transaction."""
        rows = []
        for key, first, columns, values, failures, warnings in chunks:
            head = (key, first, values.shape[1], json.dumps(columns), json.dumps(failures))
            data = values.astype("<f8").tobytes()
            warned = json.dumps(warnings) if warnings else ""
            rows.append((*head, _checksum(*head, data + warned.encode()), data, warned))
        with self._explaining_errors(), self._db:
            self._db.executemany("REPLACE INTO chunks VALUES (?, ?, ?, ?, ?, ?, ?, ?)", rows)

    def generations(self) -> dict[str, int]:
        """How often --fresh has invalidated each method's results. It is part of their keys."""
        if self.empty or self.format == 1:
            return {}
        with self._explaining_errors():
            return dict(self._db.execute("SELECT method, generation FROM generations"))

    def set_generations(self, generations: Mapping[str, int]) -> None:
        with self._explaining_errors(), self._db:
            self._db.executemany("REPLACE INTO generations VALUES (?, ?)", generations.items())

    def chunks(self, key: str, stop: int) -> list[Chunk]:
        """Those that hold any of a job's first `stop` replications."""
        with self._explaining_errors():
            query = "SELECT * FROM chunks WHERE key = ? AND first < ? ORDER BY first"
            rows = self._db.execute(query, (key, stop)).fetchall()
        found = []
        for _, first, count, columns, failures, checksum, data, *later in rows:
            warned = "".join(map(str, later))  # Format 1 has no such column.
            content = data + warned.encode() if isinstance(data, bytes) else b""
            if checksum != _checksum(key, first, count, columns, failures, content):
                raise self._damaged("stored statistics fail their checksum")
            names = tuple(json.loads(columns))
            values = np.frombuffer(data, "<f8").reshape(len(names), count)
            messages = {int(r): message for r, message in json.loads(failures).items()}
            found.append(Chunk(key, first, names, values, messages, json.loads(warned or "{}")))
        return found


@contextmanager
def open_for_writing(folder: Path) -> Iterator[Store]:
    """The store of a folder that no other run is using. The system frees the lock if we die."""
    from filelock import FileLock, Timeout

    # A soft lock would outlive a run that is killed, and SQLite needs real locks in any case.
    lock = FileLock(folder / "store.lock", fallback_to_soft=False)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"another run is using {folder}: wait for it to end, "
            "or choose another folder with --out"
        ) from None
    except (FileExistsError, NotADirectoryError):
        raise InputError(f"{folder} is not a folder") from None
    except OSError as error:
        if error.errno not in NO_LOCKS:
            raise
        raise RunError(
            f"{folder} cannot be locked ({error.strerror}). Its drive has no file locks, as some "
            "network drives have none: choose a folder on a local disk with --out"
        ) from None
    try:
        with closing(Store(folder, create=True)) as store:
            yield store
    finally:
        lock.release()
