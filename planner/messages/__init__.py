"""Everything that pylonplan says to people, in each of its languages."""

from .message import LANGUAGES, Language, Message, counted, joined, message_of, some_of, translated, verbatim

__all__ = ["LANGUAGES", "Language", "Message", "counted", "joined", "message_of", "some_of", "translated", "verbatim"]
