"""Small answers within one entry of the cache, so that an edit of the list repeats only the searches it touches."""

import json
import sqlite3
import threading
import weakref
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from .files import value_digest


class StoredAnswers:
    """A cache of JSON values. A file that is damaged, busy or cannot be written only costs the time to search again."""

    def __init__(self, path: Path) -> None:
        self._database: sqlite3.Connection | None = None
        self._using = threading.Lock()
        with suppress(OSError, sqlite3.Error):
            database = sqlite3.connect(path, timeout=1, autocommit=True, check_same_thread=False)
            weakref.finalize(self, database.close)
            database.execute("PRAGMA journal_mode = WAL")
            database.execute("PRAGMA synchronous = NORMAL")
            database.execute("CREATE TABLE IF NOT EXISTS answers (question TEXT PRIMARY KEY, answer TEXT)")
            self._database = database

    def lacks(self, question: object) -> bool:
        return self._stored(value_digest(question)) is None

    def answer(self, question: object, work_out: Callable[[], Any]) -> Any:
        if (stored := self._stored(key := value_digest(question))) is not None:
            with suppress(ValueError):
                return json.loads(stored)
        answer = work_out()
        self._execute("INSERT OR REPLACE INTO answers VALUES (?, ?)", key, json.dumps(answer))
        return answer

    def _stored(self, key: str) -> str | None:
        return self._execute("SELECT answer FROM answers WHERE question = ?", key)

    def _execute(self, statement: str, *values: str) -> str | None:
        with suppress(sqlite3.Error), self._using:
            if self._database and (row := self._database.execute(statement, values).fetchone()):
                return str(row[0])
        return None
