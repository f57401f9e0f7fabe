"""`matrix.parquet`: a row for each ordered pair of nodes."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from numpy.typing import NDArray

from ..errors import InputError
from ..memory import return_free_memory
from ..messages import Message
from ..parquet import open_parquet, write_parquet
from ..progress import SILENT, Progress
from .matrix import ESTIMATED, SOURCES, Matrix, NodePair

MATRIX_FORMAT = 1
ROWS_AT_ONCE = 500_000
SCHEMA = pa.schema(
    [
        ("origin", pa.int32(), False),  # a column that cannot be null is written and read twice as fast
        ("destination", pa.int32(), False),
        ("seconds", pa.int32()),  # null: no route
        ("down_s", pa.int32(), False),
        ("drive_s", pa.int32()),
        ("up_s", pa.int32(), False),
        ("span_walk_s", pa.int32()),  # null: not a span that may be walked
        ("by", pa.string(), False),  # road: seconds = down + drive + up; span: seconds = max(span walk, drive)
        ("source", pa.string(), False),
    ]
)
# As dictionaries, the words need not be spelled out in each row. They are read as plain text all the same.
_AS_WRITTEN = pa.schema(
    each.with_type(pa.dictionary(pa.int8(), each.type)) if each.type == pa.string() else each for each in SCHEMA
)
_REMEDY = Message("matrix.write_again")


def write_matrix(path: Path, matrix: Matrix, progress: Progress = SILENT) -> None:
    header = {"format": MATRIX_FORMAT, "nodes": len(matrix)}
    encodings = {"gradual": ("destination", "seconds"), "plain": ("origin", "down_s", "drive_s", "up_s")}
    searched = "origin", "span_walk_s", "source"
    write_parquet(path, _AS_WRITTEN, _tables(matrix, progress), header, searched=searched, **encodings)


def _tables(matrix: Matrix, progress: Progress) -> Iterator[pa.Table]:
    count, walked = len(matrix), matrix.walked_spans()
    step, nodes = max(1, ROWS_AT_ONCE // count), np.arange(count, dtype=np.int32)
    for first in range(0, count, step):
        rows = slice(first, first + step)
        drive_s, origins = matrix.drive_s[rows], nodes[rows]
        down_s, up_s = np.repeat(matrix.down_s[rows], count), np.tile(matrix.up_s, len(origins))
        staying = np.arange(len(origins)) * count + origins
        down_s[staying] = up_s[staying] = 0
        seconds = drive_s.ravel() + down_s + up_s
        span_walk_s, by_span = np.full(drive_s.size, np.inf, np.float32), np.zeros(drive_s.size, np.uint8)
        for (i, j), walk_s in matrix.span_walk_s.items():
            if 0 <= (at := (i - first) * count + j) < drive_s.size:
                span_walk_s[at], by_span[at], seconds[at] = walk_s, (i, j) in walked, walked.get((i, j), seconds[at])
        ends = np.repeat(origins, count), np.tile(nodes, len(origins))
        times = map(_whole, (seconds, down_s, drive_s.ravel(), up_s, span_walk_s))
        words = _words(by_span, ("road", "span")), _words(matrix.source[rows].ravel(), SOURCES)
        yield pa.table([*ends, *times, *words], schema=_AS_WRITTEN)
        progress.step(Message("matrix.writing"), first + len(origins), count)


def _whole(values: NDArray[np.float32]) -> pa.Array:
    is_known = np.isfinite(values)
    with np.errstate(invalid="ignore"):  # what stands under a null is never read
        buffers = np.packbits(is_known, bitorder="little"), values.astype(np.int32)
    return pa.Array.from_buffers(pa.int32(), len(values), list(map(pa.py_buffer, buffers)))


def _words(positions: NDArray[np.uint8], words: Sequence[str]) -> pa.Array:
    return pa.DictionaryArray.from_arrays(positions.view(np.int8), words, safe=False)


def read_matrix(path: Path, *, office_only: bool = False) -> Matrix:
    """A matrix that pylonplan wrote, with its parts. `office_only` reads one row: the legs that leave the office.

    Its rows are in order, and each group of them has whole origins, so only what the others follow from is read.
    """
    with open_parquet(path, supported=MATRIX_FORMAT, remedy=_REMEDY, words=["source"]) as (file, header):
        count, first, span_walk_s = header["nodes"], 0, dict[NodePair, float]()
        drive_s = np.empty((1 if office_only else count, count), np.float32)
        source, down_s = np.zeros(drive_s.shape, np.uint8), np.zeros(count, np.float32)
        up_s = file.read_row_group(0, ["up_s"])["up_s"][:count].to_numpy().astype(np.float32)
        for group in range(1 if office_only else file.num_row_groups):
            rows = file.read_row_group(group, ["down_s", "drive_s"])[: drive_s.size]
            origins = slice(first, first := first + len(rows) // count)
            drives_s = rows["drive_s"].cast(pa.float32(), safe=False).fill_null(np.inf)
            drive_s[origins] = drives_s.to_numpy().reshape(-1, count)
            if (sources := _sources(file, group, count)).any():  # zeros take no memory until they are written
                source[origins] = sources[: len(drive_s)]
            down_s[origins] = rows["down_s"].to_numpy()[::count]
            span_walk_s |= {} if office_only else _spans(file, group)
    return_free_memory()
    return Matrix(drive_s, up_s, down_s, source, span_walk_s)


def _sources(file: pq.ParquetFile, group: int, count: int) -> NDArray[np.uint8]:
    """A row for each origin of the group, or one cell if they are all the same."""
    known = file.metadata.row_group(group).column(SCHEMA.names.index("source")).statistics
    if known and known.has_min_max and known.min == known.max:
        return np.array([[SOURCES.index(known.min)]], np.uint8)
    words = file.read_row_group(group, ["source"])["source"].combine_chunks()
    positions = np.array([SOURCES.index(word) for word in words.dictionary.to_pylist()], np.uint8)
    return np.asarray(positions.take(words.indices.to_numpy()).reshape(-1, count))


def _spans(file: pq.ParquetFile, group: int) -> dict[NodePair, float]:
    column = file.metadata.row_group(group).column(SCHEMA.names.index("span_walk_s"))
    if column.is_stats_set and column.statistics.null_count == column.num_values:
        return {}
    rows = file.read_row_group(group, ["origin", "destination", "span_walk_s"]).drop_null().to_pylist()
    return {(row["origin"], row["destination"]): float(row["span_walk_s"]) for row in rows}


def read_travel(path: Path) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """T and which of its cells are estimates, from any Parquet file with `origin`, `destination` and `seconds`."""
    with open_parquet(path, supported=MATRIX_FORMAT, remedy=_REMEDY, foreign=True) as (file, _):
        _check_columns(path, file.schema_arrow)
        # Enough for a square of rows with or without its diagonal.
        count = math.isqrt(max(file.metadata.num_rows - 1, 0)) + 1
        travel_s, estimated = np.full((count, count), np.nan), np.zeros((count, count), bool)
        columns = [name for name in ("origin", "destination", "seconds", "source") if name in file.schema_arrow.names]
        for rows in file.iter_batches(ROWS_AT_ONCE, columns=columns):
            cells = _cells(path, rows, count)
            seconds = _typed_seconds(path, rows)
            for row in np.flatnonzero(~(seconds >= 0))[:1]:
                raise InputError(
                    Message(
                        "matrix.bad_seconds",
                        path=path,
                        origin=cells[0][row],
                        destination=cells[1][row],
                        seconds=seconds[row],
                    )
                )
            travel_s[cells] = np.rint(seconds)
            if "source" in columns:
                is_estimate = pc.equal(rows["source"].cast(pa.string()), SOURCES[ESTIMATED]).fill_null(False)
                estimated[cells] = is_estimate.to_numpy(zero_copy_only=False)
    np.fill_diagonal(travel_s, 0)
    for origin, destination in np.argwhere(np.isnan(travel_s))[:1]:
        raise InputError(Message("matrix.missing_leg", path=path, origin=origin, destination=destination))
    return travel_s, estimated


def read_floors(path: Path, count: int) -> NDArray[np.float64]:
    """The least that each leg can take, whatever its drive: its walks, or 0 if the file does not give them."""
    floors_s = np.zeros((count, count))
    columns = ["origin", "destination", "down_s", "up_s", "span_walk_s"]
    with open_parquet(path, supported=MATRIX_FORMAT, remedy=_REMEDY, foreign=True) as (file, _):
        kinds = {each.name: each.type for each in file.schema_arrow}
        if all(kinds.get(name) == pa.int32() for name in columns):
            for rows in file.iter_batches(ROWS_AT_ONCE, columns=columns):
                by_road_s = np.nan_to_num(_seconds(rows["down_s"]) + _seconds(rows["up_s"]), posinf=0)
                floors_s[_cells(path, rows, count)] = np.minimum(by_road_s, _seconds(rows["span_walk_s"]))
    return floors_s


def _check_columns(path: Path, schema: pa.Schema) -> None:
    for name in ("origin", "destination", "seconds"):
        if name not in schema.names:
            raise InputError(Message("matrix.missing_column", path=path, name=name))
        kind = schema.field(name).type
        if name != "seconds" and not pa.types.is_integer(kind):
            raise InputError(Message("matrix.not_node_numbers", path=path, name=name, kind=kind))


def _typed_seconds(path: Path, rows: pa.RecordBatch) -> NDArray[np.float64]:
    try:
        return _seconds(rows["seconds"])
    except pa.ArrowException:
        for row in rows.to_pylist():
            try:
                float(row["seconds"] or 0)
            except (TypeError, ValueError):
                raise InputError(
                    Message(
                        "matrix.not_seconds",
                        path=path,
                        origin=row["origin"],
                        destination=row["destination"],
                        value=repr(row["seconds"]),
                    )
                ) from None
        raise


def _cells(path: Path, rows: pa.RecordBatch, count: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    origin, destination = (rows[end].cast(pa.int64()).fill_null(-1).to_numpy() for end in ("origin", "destination"))
    for row in np.flatnonzero((np.minimum(origin, destination) < 0) | (np.maximum(origin, destination) >= count))[:1]:
        raise InputError(
            Message(
                "matrix.node_out_of_range", path=path, origin=origin[row], destination=destination[row], last=count - 1
            )
        )
    return origin, destination


def _seconds(column: pa.Array) -> NDArray[np.float64]:
    return np.asarray(column.cast(pa.float64()).fill_null(np.inf).to_numpy())
