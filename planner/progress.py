"""How the library tells its caller what it is doing, without printing."""

from .messages import Message


class Progress:
    """Ignores everything. The terminal and Prefect each subclass it."""

    def begin(self, stage: str) -> None:
        """The flow of this name has started."""

    def say(self, message: Message) -> None:
        """A lasting line, such as what a stage did."""

    def warn(self, message: Message) -> None:
        """A lasting line about something that the user should check."""

    def step(self, label: Message, done: float, total: float) -> None:
        """A long step has come this far. It ends when `done` reaches `total`."""


SILENT = Progress()
