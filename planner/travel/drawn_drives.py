"""The ways of a plan's drives. They are kept in the cache, so that a new plan asks the engine only for its new legs."""

from base64 import b64decode, b64encode

import numpy as np

from .. import cache
from ..geo.points import Point
from ..stored_answers import StoredAnswers
from .providers.engine import Drive, Engine


class DrawnDrives:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._stored = StoredAnswers(cache.entry("drives", __file__, engine.options("drive")) / "answers.sqlite")

    def between(self, origin: Point, destination: Point) -> Drive:
        def drive() -> tuple[str, bool]:
            line, is_private = self._engine.drive(origin, destination)
            return b64encode(line.astype("<f8").tobytes()).decode(), is_private

        corners, is_private = self._stored.answer([origin, destination], drive)
        return Drive(np.frombuffer(b64decode(corners), "<f8").reshape(-1, 2), is_private)
