"""`matrix.parquet`: a row for each ordered pair of nodes."""

import math
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ..errors import InputError
from ..memory import return_free_memory
from ..messages import Message
from ..parquet import open_parquet, write_parquet
from .matrix import ESTIMATED, SOURCES, Matrix

MATRIX_FORMAT = 1
ROWS_AT_ONCE = 500_000
SCHEMA = pa.schema(
    [
        ("origin", pa.int32()),
        ("destination", pa.int32()),
        ("seconds", pa.int32()),  # null: no route
        ("down_s", pa.int32()),
        ("drive_s", pa.int32()),
        ("up_s", pa.int32()),
        ("span_walk_s", pa.int32()),  # null: not a span that may be walked
        ("by", pa.string()),  # road: seconds = down + drive + up; span: seconds = max(span walk, drive)
        ("source", pa.string()),
    ]
)
_REMEDY = Message("matrix.write_again")


def write_matrix(path: Path, matrix: Matrix) -> None:
    header, gradual = {"format": MATRIX_FORMAT, "nodes": len(matrix)}, ("destination", "seconds", "drive_s")
    write_parquet(path, SCHEMA, _tables(matrix), header, gradual=gradual)


def _tables(matrix: Matrix) -> Iterator[pa.Table]:
    count, travel_s, walked = len(matrix), matrix.travel_s(), matrix.walked_spans()
    step = max(1, ROWS_AT_ONCE // count)
    for first in range(0, count, step):
        rows = np.arange(first, min(first + step, count))
        origin, destination = np.repeat(rows, count), np.tile(np.arange(count), len(rows))
        span_walk_s, by_span = np.full((len(rows), count), np.inf), np.zeros((len(rows), count), np.int8)
        for (i, j), walk_s in matrix.span_walk_s.items():
            if first <= i <= rows[-1]:
                span_walk_s[i - first, j], by_span[i - first, j] = walk_s, (i, j) in walked
        moves = origin != destination
        parts = travel_s[rows], matrix.down_s[origin] * moves, matrix.drive_s[rows], matrix.up_s[destination] * moves
        numbers = [_whole(values) for values in (origin, destination, *parts, span_walk_s)]
        words = pa.array(["road", "span"]).take(by_span.ravel()), pa.array(SOURCES).take(matrix.source[rows].ravel())
        yield pa.table([*numbers, *words], schema=SCHEMA)


def _whole(values: NDArray[Any]) -> pa.Array:
    absent = ~np.isfinite(values.ravel())
    return pa.array(np.where(absent, 0, values.ravel()).astype(np.int32), mask=absent)


def read_matrix(path: Path, *, office_only: bool = False) -> Matrix:
    """A matrix that pylonplan wrote, with its parts. `office_only` reads one row: the legs that leave the office."""
    with open_parquet(path, supported=MATRIX_FORMAT, remedy=_REMEDY) as (file, header):
        count = header["nodes"]
        shape = (1 if office_only else count, count)
        drive_s, source = np.empty(shape, np.float32), np.empty(shape, np.uint8)
        up_s, down_s = np.zeros(count, np.float32), np.zeros(count, np.float32)
        span_walk_s = {}
        columns = [name for name in SCHEMA.names if name != "by"]
        batches = file.iter_batches(count if office_only else ROWS_AT_ONCE, columns=columns)
        for rows in islice(batches, 1 if office_only else None):
            origin, destination = rows["origin"].to_numpy(), rows["destination"].to_numpy()
            drive_s[origin, destination] = _seconds(rows["drive_s"])
            source[origin, destination] = pc.index_in(rows["source"], pa.array(SOURCES)).to_numpy()
            up_s[destination[origin == 0]] = rows["up_s"].to_numpy()[origin == 0]
            down_s[origin[destination == 0]] = rows["down_s"].to_numpy()[destination == 0]
            for span in rows.filter(rows["span_walk_s"].is_valid()).to_pylist():
                span_walk_s[span["origin"], span["destination"]] = float(span["span_walk_s"])
    return_free_memory()
    return Matrix(drive_s, up_s, down_s, source, span_walk_s)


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
        if all(SCHEMA.field(name) in file.schema_arrow for name in columns):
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
