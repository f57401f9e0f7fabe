"""Many warnings or faults in a few lines: one entry for each kind, which keeps the rest for a file."""

from collections import defaultdict
from collections.abc import Callable, Iterable

from .message import Argument, Message, joined, verbatim

FEW = 8  # so many messages are shown as they are

# Messages that only say where, with the argument that says what.
_FRAMES = {
    "tables.located": "cause",
    "tracks.skipped": "cause",
    "tracks.doubt": "cause",
    "runs.of_office": "text",
    "terminal.left_out": "reason",
    "common.and_others": "first",
}


def kind_of(message: str) -> str:
    """The code of what a message says, whatever place it names."""
    if not isinstance(message, Message) or message.code == "common.verbatim":
        return str(message)
    inner = message.arguments.get(_FRAMES.get(message.code, ""))
    if message.code.startswith("common.joined") and isinstance(parts := message.arguments["parts"], list) and parts:
        inner = parts[0]
    return kind_of(inner) if isinstance(inner, str) else message.code


def briefly(messages: Iterable[str]) -> list[Message]:
    """The first message of each kind, with a count of the others. `in_full` gives them back."""
    distinct = list(dict.fromkeys(map(verbatim, messages)))
    if len(distinct) <= FEW:
        return distinct
    kinds = defaultdict(list)
    for message in distinct:
        kinds[kind_of(message)].append(message)
    return [and_others(same) for same in kinds.values()]


def and_others(same: list[Message]) -> Message:
    first, *rest = same
    return Message("common.and_others", first=first, n=len(rest), rest=rest) if rest else first


def in_full(message: Message) -> Message:
    """With everything that `briefly` and `some_of` hid. It equals the message if they hid nothing."""
    arguments = {name: _each(value, in_full) for name, value in message.arguments.items()}
    rest = arguments.get("rest")
    if isinstance(rest, list) and message.code == "common.and_others":
        return Message("common.joined_by_line", parts=[arguments["first"], *rest])
    if isinstance(rest, list) and isinstance(shown := arguments.get("names"), Message):
        return Message(shown.code, parts=[shown, *rest])
    return Message(message.code, **arguments)


def without_rest(message: Message) -> Message:
    """The same words without what they hide, for a file that need not grow with the list."""
    kept = {name: _each(value, without_rest) for name, value in message.arguments.items() if name != "rest"}
    return Message(message.code, **kept)


def full_list(messages: Iterable[str]) -> Message:
    return joined((in_full(verbatim(message)) for message in messages), "line")


def is_shortened(messages: Iterable[str]) -> bool:
    """Whether `briefly` shows less than `full_list`."""
    return _hides_some(briefly(messages))


def _hides_some(messages: Iterable[Argument]) -> bool:
    return any(
        ("rest" in each.arguments or _hides_some(each.arguments.values()))
        if isinstance(each, Message)
        else isinstance(each, list) and _hides_some(each)
        for each in messages
    )


def _each(value: Argument, change: Callable[[Message], Message]) -> Argument:
    """With the messages that hide something changed."""
    if isinstance(value, list):
        return [_each(item, change) for item in value]
    return change(value) if isinstance(value, Message) and _hides_some([value]) else value
