"""What is to be done. A job is one halt of the vehicle, and a plain pylon is a job of one."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from ..routing.problem import Route
from ..sites.model import PylonIndex

if TYPE_CHECKING:
    from ..access.halts.model import Halt


@dataclass(frozen=True)
class Job:
    place: int  # where the vehicle stands, as a row of the matrix
    pylons: tuple[PylonIndex, ...]
    stay_s: int  # beyond the matrix's legs, which hold a plain pylon's walk
    halt: "Halt | None" = None  # with loops or a drone: the stay step by step


class Jobs:
    """The jobs of a problem by their nodes, which is all that the search knows of them. Node 0 is the office."""

    def __init__(self, jobs: Iterable[Job]) -> None:
        self._jobs = dict(enumerate(jobs, 1))
        self.nodes = self._jobs.keys()
        self.places = [0, *(job.place for job in self)]
        self._node_of = {pylon: node for node, job in self._jobs.items() for pylon in job.pylons}
        assert len(self._node_of) == sum(len(job.pylons) for job in self), "a pylon is in two jobs"

    @classmethod
    def of_pylons(cls, inspect_s: Sequence[float | None], usual_s: float, done: Collection[int] = ()) -> Self:
        """`inspect_s` has each pylon's own inspection time, or None for the usual one."""
        stays_s = {index: round(usual_s if own_s is None else own_s) for index, own_s in enumerate(inspect_s, 1)}
        return cls(Job(index, (PylonIndex(index),), stays_s[index]) for index in stays_s if index not in done)

    @classmethod
    def of_halts(cls, halts: Iterable["Halt"]) -> Self:
        return cls(Job(halt.place, tuple(map(PylonIndex, halt.pylons)), halt.stay_s, halt) for halt in halts)

    def __iter__(self) -> Iterator[Job]:
        return iter(self._jobs.values())

    def __getitem__(self, node: int) -> Job:
        return self._jobs[node]

    def pylons_at(self, nodes: Iterable[int]) -> list[PylonIndex]:
        return [pylon for node in nodes for pylon in self[node].pylons]

    def route_of(self, pylons: Iterable[PylonIndex]) -> Route:
        """The nodes that serve these pylons, in their order and each once. A pylon without a job is passed over."""
        return tuple(dict.fromkeys(self._node_of[pylon] for pylon in pylons if pylon in self._node_of))
