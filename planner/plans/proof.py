"""What a plan's bounds rest on. Every sentence that states a bound takes `qualifier` as its argument `only`."""

from collections.abc import Iterable
from typing import Literal

from ..messages import Message

# Each has an entry in `proof.toml`, and a line in `PlanDocument.proof_conditions`.
Condition = Literal["estimated_times", "chained_estimates", "chosen_halts", "fixed_routes"]


def qualifier(conditions: Iterable[Condition]) -> str:
    """Such as ` on estimated times`. Empty if the proof holds without conditions."""
    phrases = [Message(f"proof.{condition}") for condition in dict.fromkeys(conditions)]
    return Message("proof.only", conditions=phrases) if phrases else ""
