"""Planning without the rows that have a fault (`--skip-bad-rows`)."""

from collections import defaultdict
from collections.abc import Iterable

from ..messages import Message, joined
from ..messages.brief import briefly, kind_of
from ..tables.columns import columns_flag
from ..tables.findings import Findings, located
from .entries import Entry

_SKIPPED = "sites.row_skipped"


def without_bad_rows(entries: list[Entry], findings: Findings) -> list[Entry]:
    bad = {(fault.source, fault.row) for fault in findings.faults}
    return [entry for entry in entries if (entry.sheet.source, entry.row.number) not in bad]


def raise_or_skip(findings: Findings, entries: list[Entry], read: list[Entry], *, may_skip: bool) -> int:
    """Raise the faults, or turn them into a warning for each row. Returns the number of those rows.

    `read` has every row with a position, also those that `entries` lacks for their faults.
    """
    can_skip = bool(entries) and all(fault.is_of_one_row for fault in findings.faults)
    if not (may_skip and can_skip):
        findings.advice += _advice(findings, entries, read, can_skip=can_skip)
        findings.raise_faults(Message("sites.pylon_list"))
    causes = defaultdict(list)
    for fault in dict.fromkeys(findings.faults):
        causes[fault.source, fault.row or 0, fault.row_kind].append(fault.cause)
    findings.warnings += [
        located(Message(_SKIPPED, causes=joined(each)), source, [row], row_kind)
        for (source, row, row_kind), each in causes.items()
    ]
    return len(causes)


def _advice(findings: Findings, entries: list[Entry], read: list[Entry], *, can_skip: bool) -> list[Message]:
    """Skipping is advised only if the bad rows have no position, and most rows are good. Else pylons would be lost."""
    bad = {(fault.source, fault.row) for fault in findings.faults}
    if can_skip and len(without_bad_rows(read, findings)) == len(read) and len(bad) <= max(2, len(entries)):
        return [Message("sites.may_skip")]
    advice: list[Message] = []
    if any(fault.cause.code == "sites.id_at_two_places" for fault in findings.faults):
        advice.append(Message("sites.ids_restart", flag=columns_flag({"pylon": ""})))
    if guesses := [each for each in findings.warnings if "guess" in kind_of(each)]:
        advice += [
            Message("sites.guesses_behind"),
            *(Message("tables.indented", text=each) for each in briefly(guesses)),
        ]
    return [joined(advice, "line")] if advice else []


def skipped_rows[T: str](warnings: Iterable[T]) -> list[T]:
    """Those of a run's warnings that each name a row that was left out."""
    return [warning for warning in warnings if kind_of(warning) == _SKIPPED]
