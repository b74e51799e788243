"""How a long job tells its caller where it is and what the user should know."""

from collections.abc import Callable
from dataclasses import dataclass, field


@dataclass
class Progress:
    """Collects notices; `show` receives every step and notice as a line of text."""

    show: Callable[[str], None] = lambda line: None
    notices: list[str] = field(default_factory=list)

    def step(self, text: str) -> None:
        self.show(text)

    def notice(self, text: str) -> None:
        if text not in self.notices:
            self.notices.append(text)
            self.show(f"notice: {text}")
