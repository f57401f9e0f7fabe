"""The roads that the map shows: those of the extract, and those that the vehicles take."""

import hashlib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from ..geo.points import Point
from ..geo.way import Corners

# The SHA-256 of each version of the example's map, `data/raw/invented-valley.osm`. Users keep their old copies.
_EXAMPLE_DIGESTS = {"9d18a318344413d23551bf2b907098af7f11c7d8d1f5b980a406855621da77a0"}
_LARGEST_EXAMPLE_BYTES = 2_000_000


@dataclass(frozen=True)
class Roads:
    """`extract` gives the roads behind the plan, and `drives[team.number]` the vehicle's way on each leg.

    A team has one polyline more than it has stops: office to first drop-off, ..., last drop-off to office.
    A missing or empty polyline is drawn as a straight line.
    """

    extract: Path | None = None
    drives: Mapping[int, Sequence[Corners]] = field(default_factory=dict)
    private_legs: Mapping[int, Collection[int]] = field(default_factory=dict)  # by team: positions among its drives
    elevation: Sequence[Path] = ()  # the files that give the map its relief
    no_fly: Sequence[Sequence[Point]] = ()  # the borders of the areas that flights keep out of

    @cached_property
    def are_invented(self) -> bool:
        """True only for the example's map, whatever its name. Any other extract is OpenStreetMap's."""
        if not self.extract or not self.extract.is_file() or self.extract.stat().st_size > _LARGEST_EXAMPLE_BYTES:
            return False
        content = self.extract.read_bytes().replace(b"\r\n", b"\n")  # git on Windows changes the line ends
        return hashlib.sha256(content).hexdigest() in _EXAMPLE_DIGESTS


NO_ROADS = Roads()
