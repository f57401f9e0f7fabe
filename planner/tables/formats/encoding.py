"""Finds the encoding of a text file."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from ...messages import Message
from ..findings import quote
from .table import UnreadableError

_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF8, "UTF-8"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
    (b"\x84\x31\x95\x33", "GB18030"),
)
_SAMPLE_BYTES = 20_000
_CODE_PAGES = ["gb18030", "big5", "cp932", "cp949", "cp874", *(f"cp125{last}" for last in range(8))]  # of Windows
# A text in which an encoding finds one of these words is surely in that encoding.
_TELLING_WORDS = {
    "GB18030": "线|杆塔|[\\d杆塔编]号|[经纬]度|巡[视检]|日期|驻地",
    "Big5": "線路|[經緯]度",
    "cp932": "線路|[経緯]度|鉄塔",
    "cp949": "[경위]도|선로|철탑",
    "Windows-1251": "(?i)долгота|широта|опор[аы]",
    "Windows-1252": "(?i)länge|línea|pylône",
}
_named: ContextVar[str | None] = ContextVar("encoding", default=None)


class Encoding(NamedTuple):
    name: str
    doubt: Message | None = None  # the warning, if it is a guess


@contextmanager
def text_encoding(name: str | None) -> Iterator[None]:
    """The `encoding` setting, for the files that are read inside. One that is in Unicode is still read as that."""
    token = _named.set(name)
    try:
        yield
    finally:
        _named.reset(token)


def decode(content: bytes) -> tuple[str, Encoding]:
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None) or _unmarked_utf16(content)
    encoding = Encoding(marked) if marked else find_encoding(content, _declared(content))
    try:
        text = content.decode(encoding.name)
    except UnicodeError as error:
        if marked is None and b"\x00" in content.rstrip(b"\x00"):
            raise UnreadableError(Message("formats.not_a_table")) from None
        line = content[: getattr(error, "start", 0)].count(b"\n") + 1
        raise UnreadableError(Message("formats.mixed_encoding", line=line, encoding=encoding.name)) from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if text.count("\x00") > len(text) / 50:  # a fixed-width export leaves a few
        raise UnreadableError(Message("formats.not_a_table"))
    return text.replace("\x00", ""), encoding


def _unmarked_utf16(content: bytes) -> str | None:
    head = content[:2000].rstrip(b"\x00")
    if head.count(0) > len(head) / 8:
        return "UTF-16-LE" if head[1::2].count(0) > head[::2].count(0) else "UTF-16-BE"
    return None


def _declared(content: bytes) -> str | None:
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([-\w]+)[\"']", content[:200])
    return declared[1].decode() if declared else None


def find_encoding(content: bytes, stated: str | None = None) -> Encoding:
    """`stated` is what the file says of itself. That is often a program's default, so the text counts for more."""
    # Digits and repeats mislead a detector, so it gets each cell with foreign letters once.
    lines = b"\n".join(line for line in content.splitlines() if not line.isascii())[: 10 * _SAMPLE_BYTES]
    cells: dict[bytes, None] = dict.fromkeys(cell for cell in re.split(rb'[\n\t,;"<>]', lines) if not cell.isascii())
    sample = b" ".join(cells)[:_SAMPLE_BYTES]
    as_utf8 = re.sub(
        "(?<=[\u0800-\ufffc])\ufffd(?= |$)", "", sample.decode("utf-8", "replace")
    )  # a cell that was cut short
    named, damaged = _named.get(), as_utf8.count("\ufffd")
    if sum(not letter.isascii() for letter in as_utf8) >= 4 * damaged and not (named and damaged):
        return Encoding("UTF-8")
    if named:
        return Encoding(_widest(named))
    for name, words in _TELLING_WORDS.items():
        if _fits(sample, name) and re.search(words, sample.decode(name, "replace")):
            return Encoding(name)
    if stated and _fits(sample, stated):
        return Encoding(_widest(stated))
    if re.sub(rb"(?<=\d) ?[\xb0\xba\x92\x94\xb4](?![\x80-\xff])|\xa0", b"", sample).isascii():  # as in 119°39’
        return Encoding("Windows-1252")
    name = _detected(sample)
    example = next(iter(cells)).decode(name, "replace").strip()
    return Encoding(name, Message("formats.encoding_guessed", encoding=name, example=quote(example)))


def _detected(sample: bytes) -> str:
    """A few letters are too little for a detector: inside Latin words they are Western, and else Chinese."""
    foreign = re.findall(rb"[\x80-\xff]+", sample)
    is_in_words = re.search(rb"[A-Za-z][\x80-\xff]{1,2}[A-Za-z]", sample) or any(len(run) % 2 for run in foreign)
    if is_in_words and max(map(len, foreign)) <= 2 and len(set(foreign)) <= 3 and _fits(sample, "cp1252"):
        return "Windows-1252"
    if not is_in_words and len(b"".join(set(foreign))) <= 4 and _fits(sample, "gb2312"):
        return "GB18030"
    import chardet

    return chardet.detect(sample, include_encodings=_CODE_PAGES, no_match_encoding="cp1252")["encoding"] or "cp1252"


def _fits(sample: bytes, name: str) -> bool:
    """A cell of fixed width may end in half a character."""
    try:
        text = sample.decode(_widest(name), "replace")
    except (LookupError, ValueError):
        return False
    return 10 * text.count("\ufffd") <= sum(not letter.isascii() for letter in text)


def _widest(name: str) -> str:
    """Files that are called GB 2312 use the later characters too."""
    wider = {"gb2312": "GB18030", "gbk": "GB18030", "shift_jis": "cp932", "euc_kr": "cp949"}
    return wider.get(codecs.lookup(name).name, name)
