"""Rows that name the same pylon or the same tower."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from ..geo.distance import distances_m, earth_centred_m
from ..geo.points import Point
from ..messages import Message, some_of
from ..tables.findings import Findings, all_of
from .entries import Entry
from .model import INVENTED_NAME_PREFIX, SAME_PYLON_M, Pylon

SAME_TOWER_M = 1.0

_DETAILS = ("drop", "up_s", "down_s", "inspect_s", "office")  # the fields of a Pylon that two rows can contradict
_MOST_KEPT_PER_CUBE = 20  # keeps a list that is all one position from taking quadratic time


def merge_repeats(entries: list[Entry], findings: Findings) -> list[Entry]:
    """One entry per tower, in the order of their first rows."""
    return _merge_circuits(_merge_same_ids(entries, findings), findings)


def _merge_same_ids(entries: list[Entry], findings: Findings) -> list[Entry]:
    kept: dict[object, Entry] = {}
    rows_seen = set()
    dropped, merged, resurveyed = [], [], []
    for entry in entries:
        pylon = entry.pylon
        is_unnamed = pylon.id.name.startswith(INVENTED_NAME_PREFIX) and not entry.sheet.text(entry.row, "pylon")
        key = (pylon.id.line, pylon.position) if is_unnamed else pylon.id
        first = kept.setdefault(key, entry)
        pylon = replace(pylon, id=first.pylon.id)
        if first is entry:
            pass
        elif (gap_m := _gap_m(first.pylon.position, pylon.position)) > SAME_PYLON_M:
            cause = Message("sites.id_at_two_places", pylon=pylon.id, other=_earlier(first, entry), gap_m=gap_m)
            entry.sheet.fault(cause, entry.row, "pylon")
        elif clashes := _clashes(first.pylon, pylon):
            cause = Message(
                "sites.id_with_other_details", pylon=pylon.id, other=_earlier(first, entry), details=all_of(clashes)
            )
            entry.sheet.fault(cause, entry.row, "pylon")
        elif gap_m > SAME_TOWER_M:
            kept[key] = first._replace(pylon=_combine(first.pylon, pylon))
            resurveyed.append(Message("sites.case_resurveyed", place=entry.place, pylon=pylon.id, gap_m=gap_m))
        elif pylon in rows_seen:
            dropped.append(
                Message("sites.case_repeated", place=entry.place, pylon=pylon.id, other=_earlier(first, entry))
            )
        else:
            kept[key] = first._replace(pylon=_combine(first.pylon, pylon))
            merged.append(Message("sites.case_joined", place=entry.place, pylon=pylon.id))
        rows_seen.add(pylon)
    _warn(findings, "sites.repeats_dropped", dropped)
    _warn(findings, "sites.repeats_joined", merged)
    _warn(findings, "sites.resurveyed", resurveyed)
    return list(kept.values())


def _merge_circuits(entries: list[Entry], findings: Findings) -> list[Entry]:
    places = (
        earth_centred_m(*zip(*(entry.pylon.position for entry in entries), strict=True)).tolist() if entries else []
    )
    cubes: dict[tuple[int, ...], list[int]] = defaultdict(list)
    kept: dict[int, Entry] = {}
    shared, differing, stacked = [], [], []
    for number, (entry, place) in enumerate(zip(entries, places, strict=True)):
        near = [
            other
            for cube in product(*({_cube(axis - SAME_TOWER_M), _cube(axis + SAME_TOWER_M)} for axis in place))
            for other in cubes.get(cube, ())
            if math.dist(place, places[other]) <= SAME_TOWER_M
        ]
        host = next((other for other in sorted(near) if not _carries(kept[other].pylon, entry.pylon.id.line)), None)
        if host is None:
            kept[number] = entry
            if len(cube_members := cubes[tuple(map(_cube, place))]) < _MOST_KEPT_PER_CUBE:
                cube_members.append(number)
            if near:
                stacked.append(
                    Message(
                        "sites.case_same_position",
                        place=entry.place,
                        pylon=entry.pylon.id,
                        other=kept[near[0]].pylon.id,
                    )
                )
            continue
        tower = kept[host].pylon
        shared.append(f"{tower.id} = {entry.pylon.id}")
        if clashes := _clashes(tower, entry.pylon):
            differing.append(Message("sites.case_differing", place=entry.place, details=all_of(clashes)))
        kept[host] = kept[host]._replace(
            pylon=replace(_combine(tower, entry.pylon), also=(*tower.also, entry.pylon.id))
        )
    _warn(findings, "sites.shared_towers", shared)
    _warn(findings, "sites.circuits_differ", differing)
    _warn(findings, "sites.same_position", stacked)
    return list(kept.values())


def _cube(metres: float) -> int:
    return int(metres // (8 * SAME_TOWER_M))


def _carries(pylon: Pylon, line: str) -> bool:
    return any(circuit.line == line for circuit in (pylon.id, *pylon.also))


def _gap_m(a: Point, b: Point) -> float:
    return 0.0 if a == b else float(distances_m(*a, *b))


def _earlier(first: Entry, entry: Entry) -> str:
    return first.sheet.name_row(first.row.number) if first.sheet is entry.sheet else first.place


def _clashes(first: Pylon, second: Pylon) -> list[Message]:
    pairs = {name: (getattr(first, name), getattr(second, name)) for name in _DETAILS}
    return [
        Message(f"sites.detail_{name}")
        for name, (a, b) in pairs.items()
        if None not in (a, b) and (_gap_m(a, b) > SAME_PYLON_M if isinstance(a, Point) else a != b)
    ]


def _combine(first: Pylon, second: Pylon) -> Pylon:
    def longer(*times_s: float | None) -> float | None:
        return max((time_s for time_s in times_s if time_s is not None), default=None)

    return replace(
        first,
        drop=first.drop or second.drop,
        up_s=longer(first.up_s, second.up_s),
        down_s=longer(first.down_s, second.down_s),
        inspect_s=longer(first.inspect_s, second.inspect_s),
        observed_s=first.observed_s + (() if second.observed_s == first.observed_s else second.observed_s),
        office=first.office or second.office,
        on_foot=first.on_foot or second.on_foot,
    )


def _warn(findings: Findings, code: str, cases: Sequence[str]) -> None:
    if cases:
        findings.warnings.append(Message(code, n=len(cases), cases=some_of(cases, 3, by="semicolon")))
