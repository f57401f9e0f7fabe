"""The store of crawled times: append-only Parquet blocks, keyed by provider, options, mode and coordinates."""

import inspect
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from filelock import FileLock, Timeout
from numpy.typing import NDArray

from .. import cache
from ..files import patiently, value_digest
from ..geo.points import Point
from ..messages import Message
from ..parquet import open_parquet, write_parquet
from .providers.base import Answer, Mode, Pair, Provider, Request
from .same_spot import on_one_spot

STORE_FORMAT = 1
SCHEMA = pa.schema(
    [
        ("origin", pa.int64()),
        ("destination", pa.int64()),
        ("seconds", pa.float32()),  # null: the provider knows no route
        ("metres", pa.float32()),
        ("origin_used", pa.int64()),  # null: the provider does not say
        ("destination_used", pa.int64()),
        ("fetched_at", pa.timestamp("ms", tz="UTC")),
    ]
)
SMALL_BLOCK_BYTES = 1_000_000
MOST_SMALL_BLOCKS = 20
type Header = dict[str, Any]
type Reader[Content] = Callable[[pq.ParquetFile, Header], Content]
type Rows = tuple[NDArray[np.int64], list[NDArray[Any]]]  # their cells in a flattened table, and some of their columns


@dataclass(frozen=True)
class Leg:
    seconds: float  # inf without a route
    metres: float
    origin_used: Point | None
    destination_used: Point | None
    fetched_at: float


@dataclass(frozen=True)
class StoredDrives:
    """Stored values among some points: nan where nothing is stored, inf where there is no route."""

    seconds: NDArray[np.float32]
    fetched_at: NDArray[np.float64]
    metres: NDArray[np.float32] | None = None  # only a service's, whose answers are checked by them


def pack(points: Sequence[Point]) -> NDArray[np.int64]:
    """Each point as one number: (lon + 180) in millionths of a degree, then nine digits of (lat + 90)."""
    micro = np.rint(np.array(points, dtype=np.float64).reshape(-1, 2) * 1e6).astype(np.int64)
    return (micro[:, 0] + 180_000_000) * 10**9 + micro[:, 1] + 90_000_000


def unpack(code: int) -> Point:
    lon, lat = divmod(code, 10**9)
    return Point((lon - 180_000_000) / 1e6, (lat - 90_000_000) / 1e6)


class TimeStore:
    """One provider's times for one mode. Any number of threads and processes may add and read at once."""

    def __init__(self, root: Path, provider: Provider, mode: Mode) -> None:
        options = provider.options(mode)
        if not provider.remote:  # what is computed here costs nothing, so a fix to its code gives fresh times
            options = options | {"code": cache.key(inspect.getfile(type(provider)))}
        self._header = {"format": STORE_FORMAT, "provider": provider.name, "mode": mode, "options": options}
        self._provider = provider
        self.folder = root / f"{provider.name}-{mode}-{value_digest(options)[:12]}"
        self._prunable = None if provider.remote else f"{provider.name}-{mode}-*"  # never what a service was asked for
        if self._prunable and self.folder.exists():
            cache.use(self.folder, self._prunable)

    def add(self, request: Request, answer: Answer) -> None:
        """Write an answer to disk, so that it survives a crash."""

        def spread(points: Sequence[Point] | None, *, origins: bool) -> pa.Array:
            if points is None:
                return pa.nulls(request.size, pa.int64())
            repeats = request.size // len(points)
            return pa.array(np.repeat(pack(points), repeats) if origins else np.tile(pack(points), repeats))

        no_route = ~np.isfinite(answer.seconds)
        columns = [
            spread(request.origins, origins=True),
            spread(request.destinations, origins=False),
            pa.array(answer.seconds.astype(np.float32), mask=no_route),
            pa.array(answer.metres.astype(np.float32), mask=no_route),
            spread(answer.origins_used, origins=True),
            spread(answer.destinations_used, origins=False),
            pa.array(np.full(request.size, int(time.time() * 1000)), SCHEMA.field("fetched_at").type),
        ]
        if self._prunable:
            cache.use(self.folder, self._prunable)
        grid = None if request.paired else [pack(request.origins).tolist(), pack(request.destinations).tolist()]
        self._write(pa.table(columns, schema=SCHEMA), grid=grid)

    def legs(self, pairs: Sequence[Pair]) -> dict[Pair, Leg]:
        """The newest stored answer for each of these pairs that has one."""
        points = list({point for pair in pairs for point in pair})
        number = {point: index for index, point in enumerate(points)}
        wanted = {number[pair[0]] * len(points) + number[pair[1]]: pair for pair in pairs}
        found: dict[Pair, Leg] = {}
        names = ["seconds", "metres", "origin_used", "destination_used", "fetched_at"]
        for cells, columns in self._rows_among(points, names, only=np.array(list(wanted), np.int64)):
            for cell, seconds, metres, *used, when in zip(*(each.tolist() for each in (cells, *columns)), strict=True):
                if (pair := wanted[cell]) not in found or found[pair].fetched_at <= when:
                    start, end = (unpack(code) if code >= 0 else None for code in used)
                    found[pair] = Leg(seconds, metres, start, end, when)
        return found

    def table(self, points: Sequence[Point]) -> StoredDrives:
        """The newest stored values among these distinct points."""
        shape = len(points), len(points)
        names = ["fetched_at", "seconds", *(["metres"] if self._provider.remote else [])]
        values: list[Any] = [np.zeros(shape), *(np.full(shape, np.nan, np.float32) for _ in names[1:])]
        for cells, columns in self._rows_among(points, names):
            is_newer = columns[0] >= values[0].take(cells)
            newer = slice(None) if is_newer.all() else is_newer
            for known, column in zip(values, columns, strict=True):
                known.ravel()[cells[newer]] = column[newer]
        table = StoredDrives(**dict(zip(names, values, strict=True)))
        if self._provider.zero_is_ambiguous and table.metres is not None:
            same = on_one_spot(table.seconds, table.metres)
            table.seconds[same] = table.metres[same] = 0
        return table

    def pair_count(self) -> int:
        """How many answers are stored, with each renewed pair counted twice until its blocks are merged."""
        return sum(self._from_each_block(lambda file, _: int(file.metadata.num_rows)))

    def blocks(self) -> list[Path]:
        return sorted(self.folder.glob("block-*.parquet"))

    def compact(self) -> None:
        """Merge small blocks. The merged one is written first, so a kill leaves only harmless repeats."""
        if len(self.blocks()) <= MOST_SMALL_BLOCKS:
            return
        try:
            with FileLock(self.folder / ".compacting", timeout=0):
                small = [block for block in self.blocks() if block.stat().st_size < SMALL_BLOCK_BYTES]
                if len(small) > MOST_SMALL_BLOCKS:
                    self._merge(small)
        except Timeout:
            return  # another run is merging them

    def _merge(self, blocks: list[Path]) -> None:
        tables = (self._read(block, lambda file, _: file.read()).replace_schema_metadata() for block in blocks)
        merged = pa.concat_tables(tables).sort_by("fetched_at")
        keys = merged.select(["origin", "destination"]).to_pandas()
        self._write(merged.filter(pa.array(~keys.duplicated(keep="last"))))
        for block in blocks:
            with suppress(PermissionError):  # on Windows, while another run reads it; the next merge takes it
                block.unlink()

    def _write(self, table: pa.Table, *, grid: list[list[int]] | None = None) -> None:
        """With a `grid`, the rows go from each of its origins to each of its destinations, and are found unread."""
        path = self.folder / f"block-{time.time_ns()}-{uuid.uuid4().hex[:8]}.parquet"
        write_parquet(path, SCHEMA, [table], self._header | {"grid": grid}, plain=("seconds", "metres"))

    def _read[Content](self, block: Path, read: Reader[Content]) -> Content:
        remedy = Message("travel.delete_block")
        with open_parquet(block, supported=STORE_FORMAT, remedy=remedy) as (file, header):
            return read(file, header)

    def _from_each_block[Content](self, read: Reader[Content]) -> Iterator[Content]:
        seen: set[Path] = set()
        # Listed again until nothing is new: another run may merge blocks while we read.
        while unread := [block for block in self.blocks() if block not in seen]:
            for block in unread:
                seen.add(block)
                try:
                    yield patiently(self._read, block, read)
                except FileNotFoundError:
                    continue

    def _rows_among(
        self, points: Sequence[Point], names: list[str], only: NDArray[np.int64] | None = None
    ) -> Iterable[Rows]:
        """Each block's rows between these points, or in `only` some cells of their table."""
        codes, count = pa.array(pack(points)), len(points)

        def read(file: pq.ParquetFile, header: Header) -> Rows | None:
            ends = header.get("grid") or file.read(["origin", "destination"]).columns
            origins, destinations = (pc.index_in(end, codes).fill_null(-1).to_numpy().astype(np.int64) for end in ends)
            if min(origins.max(), destinations.max()) < 0:
                return None
            if only is not None and not (np.isin(only // count, origins) & np.isin(only % count, destinations)).any():
                return None
            origins = origins[:, None] if header.get("grid") else origins
            cells, is_wanted = (origins * count + destinations).ravel(), ((origins >= 0) & (destinations >= 0)).ravel()
            if only is not None:
                is_wanted &= np.isin(cells, only)
            rows, wanted = file.read(names), slice(None) if is_wanted.all() else is_wanted
            return cells[wanted], [_values(rows, name)[wanted] for name in names]

        return filter(None, self._from_each_block(read)) if points else ()


def _values(table: pa.Table, name: str) -> NDArray[Any]:
    if name == "fetched_at":
        return np.asarray(table[name].cast(pa.int64()).to_numpy() / 1000)
    return np.asarray(table[name].fill_null(-1 if name.endswith("_used") else np.inf).to_numpy())
