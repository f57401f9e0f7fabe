"""A message is a code with arguments. Its words are in `catalogue/<topic>.toml`, in every language."""

import numbers
import re
import shlex
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, Literal, NamedTuple, Self, get_args

Language = Literal["en", "zh"]
LANGUAGES: tuple[Language, ...] = get_args(Language)
CATALOGUE = Path(__file__).parent / "catalogue"

type Argument = str | int | float | list[Argument]


class Message(str):
    """`Message("files.damaged", path=path)` is the entry `damaged` of `catalogue/files.toml`.

    As a string it is the English text. Whoever shows it to a person calls `translated`. An argument may be another
    message, or a list, which is shown with commas; `{names:space}` in the entry asks for another of the separators in
    `common.toml`. An entry's `en_one` replaces its `en` when the argument `n` is 1.

    Joining or formatting a message as a string loses its code. Use `joined`, or pass it as an argument.
    """

    code: str
    arguments: dict[str, Argument]

    def __new__(cls, code: str, /, **arguments: object) -> Self:
        plain = {name: _plain(value) for name, value in arguments.items()}
        message = super().__new__(cls, _text(code, plain, "en"))
        message.code, message.arguments = code, plain
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Argument]]:
        return (self.code,), self.arguments

    def stored(self) -> dict[str, Any]:
        """As JSON holds it. The text is kept for a later release whose catalogue no longer has this entry."""
        return {**_stored(self), "text": str(self)}

    @classmethod
    def restored(cls, stored: object) -> "Message":
        """From what `stored` gave, or from the bare text that format 1 stored."""
        if isinstance(stored, str):
            return verbatim(stored)
        if not isinstance(stored, Mapping) or not isinstance(stored.get("text"), str):
            raise ValueError(stored)
        try:
            message: Message = _restored(stored)
        except (LookupError, OSError, TypeError, ValueError):
            return verbatim(stored["text"])
        return message

    @classmethod
    def __get_pydantic_core_schema__(cls, *_: object) -> Any:
        from pydantic_core import core_schema

        serialization = core_schema.plain_serializer_function_ser_schema(
            lambda text: verbatim(text).stored(), when_used="json"
        )
        return core_schema.no_info_plain_validator_function(cls.restored, serialization=serialization)


def translated(text: str, lang: Language) -> str:
    """A message in this language. Other text, such as a name, stays as it is."""
    return _text(text.code, text.arguments, lang) if isinstance(text, Message) else text


def verbatim(text: str) -> Message:
    """Words that are not ours to translate, such as a name or a service's answer."""
    return text if isinstance(text, Message) else Message("common.verbatim", text=text)


def message_of(error: BaseException) -> Message:
    """The message that an exception was raised with."""
    return error.args[0] if error.args and isinstance(error.args[0], Message) else verbatim(str(error))


def joined(parts: Iterable[str | None], by: Literal["space", "comma", "semicolon", "line"] = "space") -> Message:
    """Several messages as one, without the empty ones. `space` is what stands between sentences."""
    return Message(f"common.joined_by_{by}", parts=[part for part in parts if part])


def counted(count: int, noun: str) -> Message:
    """`3 pylons`. The nouns are in `counts.toml`."""
    return Message(f"counts.{noun.replace(' ', '_')}", n=count)


def some_of(names: Sequence[object], most: int = 8, *, by: Literal["comma", "semicolon"] = "comma") -> Message:
    """The names in a line, cut short where there are many. The argument `rest` keeps those that are not shown."""
    shown = joined((name if isinstance(name, str) else str(name) for name in names[:most]), by)
    rest = list(names[most:])
    return Message("common.and_more", names=shown, n=len(rest), rest=rest) if rest else shown


@cache
def topic_entries(topic: str) -> dict[str, dict[str, str]]:
    if not topic.isidentifier():  # a code may come from a stored file
        raise KeyError(topic)
    return tomllib.loads((CATALOGUE / f"{topic}.toml").read_text(encoding="utf-8"))


class _Listed(NamedTuple):
    """A list in a text, whose format names its separator."""

    items: list[Argument]
    lang: Language

    def __format__(self, separator: str) -> str:
        between = topic_entries("common")[separator or "comma"][self.lang]
        return between.join(format(_shown(item, self.lang)) for item in self.items)


def _shown(value: Argument, lang: Language) -> object:
    if isinstance(value, list):
        return _Listed(value, lang)
    return translated(value, lang) if isinstance(value, str) else value


def _text(code: str, arguments: Mapping[str, Argument], lang: Language) -> str:
    topic, _, name = code.partition(".")
    entry = topic_entries(topic)[name]
    singular = entry.get(f"{lang}_one") if arguments.get("n") == 1 else None
    return (singular or entry[lang]).format_map({key: _shown(value, lang) for key, value in arguments.items()})


def _plain(value: object) -> Argument:
    """A value that JSON can hold. Tuples count as one thing, since pylon ids and points are tuples."""
    if isinstance(value, str):
        return value
    if isinstance(value, numbers.Real):
        return int(value) if isinstance(value, numbers.Integral) else float(value)
    return [_plain(item) for item in value] if isinstance(value, list) else str(value)


def _stored(value: Argument) -> Any:
    if isinstance(value, Message):
        return {"code": value.code, "arguments": {name: _stored(each) for name, each in value.arguments.items()}}
    return [_stored(item) for item in value] if isinstance(value, list) else value


def _restored(value: Any) -> Any:
    if isinstance(value, Mapping):
        return Message(value["code"], **{name: _restored(each) for name, each in dict(value["arguments"]).items()})
    return [_restored(item) for item in value] if isinstance(value, list) else value


def for_shell(word: str) -> str:
    """For pasting into a terminal: quoted where it must be, in a way that both PowerShell and the Unix shells read."""
    if re.fullmatch(r"[\w=./-]+", word):
        return word
    return shlex.quote(word) if re.search(r'["$`\\!]', word) else f'"{word}"'
