"""From the settings to the provider that they name."""

import os
from collections.abc import Callable

from ...errors import InputError
from ...geo.map_files import one_map
from ...messages import Message
from ...progress import SILENT, Progress
from ...project.settings import Settings
from .amap import Amap
from .baidu import Baidu
from .base import Provider
from .engine import Engine
from .estimate import Estimate
from .osrm_server import OsrmServer
from .vehicle import Vehicle

KeyFinder = Callable[[str], str | None]
KEY_NAMES = {"baidu": ("BAIDU_AK", "BAIDU_SK"), "amap": ("AMAP_KEY", "AMAP_SECRET")}  # the key, and its secret


def key_from_environment(name: str) -> str | None:
    return os.environ.get(name, "").strip() or None


def block_name(key_name: str) -> str:
    """The Prefect Secret block that can replace an environment variable."""
    return key_name.lower().replace("_", "-")


def open_engine(settings: Settings, progress: Progress = SILENT) -> Engine | None:
    """The engine on the extract, if there is one. Nothing is built until it is asked."""
    if settings.osm is None:
        return None
    vehicle = Vehicle(settings.vehicle, settings.private_roads)
    return Engine(one_map(settings.osm_files, progress), progress, vehicle=vehicle, reach_m=settings.road_limit)


def open_provider(settings: Settings, *, find_key: KeyFinder | None = None, progress: Progress = SILENT) -> Provider:
    """The source of the drives. Without `find_key` a service is only described, as for a dry run."""
    if settings.provider is None and (engine := open_engine(settings, progress)):
        return engine
    match settings.provider:
        case "estimate":
            return Estimate(speed_kmh=settings.drive_speed, detour=settings.detour)
        case "osrm":
            if settings.url is None:
                raise InputError(Message("providers.no_url"))
            return OsrmServer(url=settings.url, foot_url=settings.foot_url, timeout_s=settings.timeout)
        case "baidu":
            return Baidu(settings, *_keys(*KEY_NAMES["baidu"], find_key))
        case "amap":
            return Amap(settings, *_keys(*KEY_NAMES["amap"], find_key))
    raise InputError(Message("providers.no_source"))


def _keys(key_name: str, secret_name: str, find_key: KeyFinder | None) -> tuple[str, str | None]:
    if find_key is None:
        return "", None
    if (key := find_key(key_name)) is None:
        raise InputError(Message("providers.no_key", variable=key_name, block=block_name(key_name)))
    return key, find_key(secret_name)
