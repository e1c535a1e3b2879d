"""An application: its request and its response, as flows over the topology."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Application:
    name: str
    weight: float
