"""Parquet files that carry a format version."""

import json
from collections.abc import Iterable, Iterator, Sequence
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
    path: Path, schema: pa.Schema, tables: Iterable[pa.Table], header: dict[str, Any], *, gradual: Sequence[str] = ()
) -> None:
    """Write the tables one after another. `header` holds the format version and anything else about the whole.

    The `gradual` columns hold whole numbers that differ little from row to row, and are stored as differences.
    """
    options = {
        "compression": "zstd",
        "use_dictionary": [name for name in schema.names if name not in gradual],
        "column_encoding": dict.fromkeys(gradual, "DELTA_BINARY_PACKED") or None,
    }
    described = schema.with_metadata({HEADER_KEY: json.dumps(header, sort_keys=True)})
    with whole_file(path) as draft, pq.ParquetWriter(draft, described, **options) as writer:
        for table in tables:
            writer.write_table(table)


@contextmanager
def open_parquet(
    path: Path, *, supported: int, remedy: str, foreign: bool = False
) -> Iterator[tuple[pq.ParquetFile, dict[str, Any]]]:
    """Yield the file and its header. With `foreign`, a file that another program wrote is welcome."""
    with path.open("rb") as source:
        try:
            file = pq.ParquetFile(source)
            header = json.loads((file.schema_arrow.metadata or {}).get(HEADER_KEY, "{}"))
            check_format(path, header.get("format", supported if foreign else None), supported)
            yield file, header
        except (pa.ArrowException, OSError) as error:
            raise InputError(Message("files.not_parquet", path=path, remedy=remedy)) from error
