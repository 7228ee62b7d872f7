"""A study's SQLite file."""

import json
import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from beamforming import InputError
from sim.outcomes import Data
from sim.studies.tasks import Task

FORMAT_VERSION = 1
_APPLICATION_ID = int.from_bytes(b"bgap")

_SCHEMA = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS studies (number INTEGER PRIMARY KEY, plan TEXT NOT NULL, turn INTEGER NOT NULL);
CREATE TABLE IF NOT EXISTS runs (key TEXT PRIMARY KEY, task TEXT NOT NULL, outcome TEXT, error TEXT);
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""


class Store:
    """Runs by the digest of their inputs, and the plans that say which runs make up each study."""

    def __init__(self, db: sqlite3.Connection, path: str) -> None:
        self._db = db
        self._path = path

    def add_plan(self, plan: Data) -> None:
        """Keep `plan`, unless it is there already, and make it the latest."""
        text = json.dumps(plan)
        with self._db as db:
            (turn,) = db.execute("SELECT coalesce(max(turn), 0) + 1 FROM studies").fetchone()
            if not db.execute("UPDATE studies SET turn = ? WHERE plan = ?", (turn, text)).rowcount:
                db.execute("INSERT INTO studies (plan, turn) VALUES (?, ?)", (text, turn))

    def plan(self, number: int | None) -> Data:
        """The plan with that number, counted from 1, or the latest."""
        numbers = [row[0] for row in self._db.execute("SELECT number FROM studies ORDER BY turn")]
        if not numbers or number not in (None, *numbers):
            raise InputError(f"{self._path} has no study {number or 1}: it holds {len(numbers)}")
        query = "SELECT plan FROM studies WHERE number = ?"
        return json.loads(self._db.execute(query, (number or numbers[-1],)).fetchone()[0])

    def add_run(self, task: Task, outcome: Data | None, error: str | None) -> None:
        row = task.key, task.description, outcome and json.dumps(outcome), error
        with self._db as db:
            db.execute("DELETE FROM runs WHERE key = ? AND outcome IS NULL", (task.key,))
            db.execute("INSERT OR IGNORE INTO runs VALUES (?, ?, ?, ?)", row)

    def finished(self) -> set[str]:
        return {key for (key,) in self._db.execute("SELECT key FROM runs WHERE outcome IS NOT NULL")}

    def run(self, key: str) -> tuple[Data | None, str | None]:
        """The run's outcome or its error; neither if it has not run."""
        row = self._db.execute("SELECT outcome, error FROM runs WHERE key = ?", (key,)).fetchone()
        return (row[0] and json.loads(row[0]), row[1]) if row else (None, None)


@contextmanager
def open_store(path: str | os.PathLike[str], create: bool) -> Iterator[Store]:
    """Open the file. Any failure of the database inside the block is raised as `InputError`."""
    file = Path(path)
    try:
        if create:
            file.parent.mkdir(parents=True, exist_ok=True)
        elif not file.is_file():
            raise InputError(f"{path}: no such study file")
    except OSError as error:
        raise InputError(f"{path}: cannot make its folder: {error.strerror}") from None
    db = None
    try:
        db = sqlite3.connect(file.absolute(), timeout=60)
        # Reading first undoes a creation that a crash cut short.
        db.execute("SELECT count(*) FROM sqlite_master").fetchone()
        if create and not file.stat().st_size:
            db.executescript(_SCHEMA)
        if db.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
            raise InputError(f"{path}: not a beamgap study file")
        if (version := db.execute("PRAGMA user_version").fetchone()[0]) > FORMAT_VERSION:
            raise InputError(f"{path}: format {version} is from a later beamgap; upgrade to open it")
        yield Store(db, str(path))
    except sqlite3.Error as error:
        advice = ""
        if isinstance(error, sqlite3.OperationalError):
            advice = ". Check the disk's free space and the folder's permissions; stored runs are kept"
        raise InputError(f"{path}: cannot use the study file: {error}{advice}") from None
    finally:
        if db:
            db.close()
