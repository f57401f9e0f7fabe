"""Where `pylonplan serve` shows a project's published plans, so that any run of the project can link to them."""

from pathlib import Path
from urllib.parse import quote

from ..files import value_digest, write_text

LOOPBACK = "127.0.0.1"
PORT_FILE = ".plans-port"
REPORT = Path("plan/report.html")


def remembered_port(out: Path) -> int | None:
    try:
        port = int((out / PORT_FILE).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return None
    return port if 0 < port < 2**16 else None


def remember_port(out: Path, port: int) -> None:
    write_text(out / PORT_FILE, str(port))


def url_prefix(out: Path) -> str:
    """It differs between projects, so that an old link never opens the plan of another that has the port by then."""
    return f"/{value_digest(str(out.resolve()))[:8]}/"


def url_of(out: Path, file: Path) -> str | None:
    """The address of a file in the output folder, or None if the project has never been served."""
    port = remembered_port(out)
    return f"http://{LOOPBACK}:{port}{url_prefix(out)}{quote(file.relative_to(out).as_posix())}" if port else None
