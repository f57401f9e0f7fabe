"""A route as crews name it: by its sections, such as `5876: 012-031 040; 5803: 001-007`."""

from collections import defaultdict

from ..messages import Message, joined
from ..plans.document import PlanDocument, Team
from ..plans.name_ranges import as_ranges
from ..plans.shortfall import in_minutes


def sections_by_line(team: Team) -> dict[str, str]:
    """The lines in the order of their first visits. Pylons without a line keep the order of the day."""
    labels = defaultdict(list)
    for line, label in [(each.line, each.label) for each in team.sections] or [(s.line, s.pylon) for s in team.stops]:
        labels[line].append(label)
    return {line: " ".join(own) if line and team.sections else as_ranges(own) for line, own in labels.items()}


def sections_text(team: Team) -> str:
    return "; ".join(f"{line}: {labels}" if line else labels for line, labels in sections_by_line(team).items())


def section_counts(document: PlanDocument) -> tuple[int, int]:
    """The sections of the plan's lines, and how many of them are a lone pylon."""
    lines = {line.name for line in document.lines}
    sizes = [len(each.indices) for team in document.teams for each in team.sections if each.line in lines]
    return len(sizes), sizes.count(1)


def describe_sections(document: PlanDocument) -> Message | None:
    if not (sections := section_counts(document)[0]):
        return None
    return joined([Message("summary.sections_n", n=sections), *describe_wholeness(document)])


def describe_wholeness(document: PlanDocument) -> list[Message]:
    """How many pylons are alone, and what it costs that there are no more."""
    lone, price_s = section_counts(document)[1], document.sections_price_seconds
    found = [Message("summary.lone_pylons", n=lone) if lone else Message("summary.no_lone_pylon")]
    return found if price_s is None else [*found, Message("summary.sections_price", price=in_minutes(price_s))]
