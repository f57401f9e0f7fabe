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

    def answer(self, question: object, work_out: Callable[[], Any]) -> Any:
        if self._database is None:
            return work_out()
        key = value_digest(question)
        with suppress(sqlite3.Error, ValueError), self._using:
            if row := self._database.execute("SELECT answer FROM answers WHERE question = ?", (key,)).fetchone():
                return json.loads(row[0])
        answer = work_out()
        with suppress(sqlite3.Error), self._using:
            self._database.execute("INSERT OR REPLACE INTO answers VALUES (?, ?)", (key, json.dumps(answer)))
        return answer
