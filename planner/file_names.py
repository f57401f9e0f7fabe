"""File names made from the names in a user's list."""

import hashlib
import re
import unicodedata

_LONGEST_FILE_NAME_BYTES = 120
_NOT_IN_FILE_NAMES = re.compile(r'[<>:"/\\|?*~\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]')
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|com[0-9¹²³]|lpt[0-9¹²³]) *(\..*)?", re.IGNORECASE)


def safe_file_name(name: str) -> str:
    """One path component that is valid on Windows, macOS and Linux.

    A plain name stays as it is. Any other gets `~` and a digest of itself, so distinct names stay distinct
    (but for names that differ only in case, on a file system that ignores it).
    """
    safe = _NOT_IN_FILE_NAMES.sub("_", unicodedata.normalize("NFC", name))
    safe = safe.encode()[:_LONGEST_FILE_NAME_BYTES].decode(errors="ignore").strip(". ")
    if _WINDOWS_DEVICE.fullmatch(safe):
        safe = f"_{safe}"
    if safe and safe == name:
        return name
    return f"{safe or '_'}~{hashlib.sha256(name.encode(errors='surrogatepass')).hexdigest()[:8]}"
