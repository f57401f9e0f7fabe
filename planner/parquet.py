"""Parquet files that carry a format version."""

import json
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from .errors import InputError
from .files import check_format, whole_file
from .messages import Message

HEADER_KEY = b"pylonplan"


def write_parquet(
    path: Path,
    schema: pa.Schema,
    tables: Iterable[pa.Table],
    header: dict[str, Any],
    *,
    gradual: Sequence[str] = (),
    plain: Sequence[str] = (),
    searched: Sequence[str] | None = None,
) -> None:
    """Write the tables one after another. `header` holds the format version and anything else about the whole.

    The `gradual` columns hold whole numbers that differ little from row to row, and are stored as differences.
    The `plain` ones are only compressed, which is quickest. All others get a dictionary.
    If some columns are named as `searched`, only they get statistics, by which a reader skips rows.
    """
    options = {
        "compression": "zstd",
        "use_dictionary": [name for name in schema.names if name not in (*gradual, *plain)],
        "column_encoding": dict.fromkeys(gradual, "DELTA_BINARY_PACKED") or None,
        "write_statistics": True if searched is None else searched,
        "write_batch_size": 65_536,
        "store_schema": False,  # so a column that is handed over as a dictionary is read as its plain values
    }
    with (
        whole_file(path) as draft,
        pq.ParquetWriter(draft, schema, **options) as writer,
        ThreadPoolExecutor(1) as thread,
    ):
        written = thread.submit(writer.add_key_value_metadata, {HEADER_KEY: json.dumps(header, sort_keys=True)})
        for table in tables:  # each is made while the one before is written
            written.result()
            written = thread.submit(writer.write_table, table)
        written.result()


@contextmanager
def open_parquet(
    path: Path, *, supported: int, remedy: str, foreign: bool = False, words: Sequence[str] = ()
) -> Iterator[tuple[pq.ParquetFile, dict[str, Any]]]:
    """Yield the file and its header. With `foreign`, a file that another program wrote is welcome.

    The columns of `words` are read as dictionaries.
    """
    with path.open("rb") as source:
        try:
            file = pq.ParquetFile(source, read_dictionary=words or None)
            header = json.loads((file.schema_arrow.metadata or {}).get(HEADER_KEY, "{}"))
            check_format(path, header.get("format", supported if foreign else None), supported)
            yield file, header
        except (pa.ArrowException, OSError) as error:
            raise InputError(Message("files.not_parquet", path=path, remedy=remedy)) from error
