"""Sentences on where a plan's times came from, how they were calibrated, and what they add up to."""

from collections.abc import Mapping

from ..calibration.model import Calibration
from ..plans.document import PlanDocument, Times, qualifier
from ..plans.timetable import totals
from .halt_notes import halt_counts
from .words import Words


def describe_times(times: Times, words: Words) -> list[str]:
    origin = [words(f"provider_{times.provider}"), words("times_map", name=times.map) if times.map else ""]
    origin.append(words(f"traffic_{times.traffic}") if times.traffic else "")
    walks = [_by_source("walks_by_source", times.walks, words)]
    if times.elevation:
        walks.append(words("with_elevation"))
    elif times.map or times.walks.get("estimated"):
        walks.append(words("without_elevation"))
    legs = [_by_source("legs_by_source", times.legs, words), words("sparse") if times.sparse else ""]
    legs.append(words("sparse_floor", kmh=times.floor_kmh) if times.floor_kmh else "")
    return list(filter(None, map(words.sentences, (origin, legs, walks))))


def describe_totals(document: PlanDocument, words: Words) -> str:
    total, duration = totals(document.teams), words.duration
    if not document.teams:
        return ""
    split = words(
        "total_split",
        total=duration(document.total_seconds),
        drive=duration(total.drive_seconds),
        walk=duration(total.walk_seconds),
        inspect=duration(total.inspect_seconds),
    )
    bound_s, only = document.total_seconds_bound, qualifier(document.proof_conditions)
    bound = words("total_bound", bound=duration(bound_s), only=only) if bound_s else ""
    price_s = document.balance_price_seconds
    price = words("balance_price", price=duration(price_s)) if price_s > 0 else ""
    method = words("method", method=words(f"method_{document.method}"), seed=document.seed)
    theorem = words("theorem", candidates=document.theorem_teams) if document.theorem_teams else ""
    others = {"total_flying": total.flight_seconds, "total_halting": total.halt_seconds}
    split = words.sentences(
        [split, *(words(key, time=duration(seconds)) for key, seconds in others.items() if seconds)]
    )
    return words.sentences([split, *map(words.text, halt_counts(document)), bound, price, method, theorem])


def describe_calibration(calibration: Calibration | None, words: Words) -> str:
    return words.text((calibration or Calibration()).summary_message)


def _by_source[Source: str](key: str, counts: Mapping[Source, int], words: Words) -> str:
    listed = words.listed(words(f"source_{source}", n=count) for source, count in counts.items() if count)
    return words(key, counts=listed) if listed else ""
