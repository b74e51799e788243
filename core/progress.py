"""How a long job tells its caller where it is and what the user should know, and its cache."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from .cache import Cache


@dataclass
class Progress:
    """Collects notices; `show` receives every step and notice as a line of text."""

    show: Callable[[str], None] = lambda line: None
    notices: list[str] = field(default_factory=list)
    cache: Cache = field(default_factory=Cache)
    workers: Any = None  # bakes pages elsewhere; called as `bake.pages._here` is

    def step(self, text: str) -> None:
        self.show(text)

    def notice(self, text: str) -> None:
        if text not in self.notices:
            self.notices.append(text)
            self.show(f"notice: {text}")
