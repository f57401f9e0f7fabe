"""What a day's sheet says of closed land, fords and seasonal closures."""

from ..plans.document import Team
from ..plans.timetable import label
from .publication import Publication
from .words import Words


def caution_notes(publication: Publication, team: Team) -> list[str]:
    """A sentence for each kind, which names the stops."""
    words, found = publication.words, dict[str, tuple[dict[str, None], dict[str, None]]]()
    ends = [(label(stop), stop.cautions) for stop in team.stops]
    for name, cautions in [*ends, (publication.office_name or words("office"), team.return_cautions)]:
        for each in cautions:
            places, details = found.setdefault(each.kind, ({}, {}))
            places[name] = details[each.detail] = None
    return [
        words(f"caution_{kind}", places=words.listed(list(places)), details=_in_brackets(words, list(details)))
        for kind, (places, details) in sorted(found.items(), key=lambda each: each[0] != "permit")
    ]


def _in_brackets(words: Words, details: list[str]) -> str:
    return words("caution_details", details=words.listed(list(filter(None, details)))) if any(details) else ""
