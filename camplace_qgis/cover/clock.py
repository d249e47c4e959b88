"""A deadline that also listens for Cancel."""

from __future__ import annotations

import time
from dataclasses import dataclass

from ..progress import Progress


@dataclass
class Clock:
    """The time that a stage may take."""

    end: float
    progress: Progress
    parent: Clock | None = None
    #: Whether the time has cut some work short, which makes the result depend on the machine.
    rang: bool = False

    @classmethod
    def of(cls, seconds: float, progress: Progress) -> Clock:
        """Return a clock that starts now."""
        return cls(time.monotonic() + seconds, progress)

    @property
    def left(self) -> float:
        """The seconds that remain."""
        return max(self.end - time.monotonic(), 0.0)

    def share(self, share: float, most: float = float("inf")) -> Clock:
        """Return a clock for a share of the time that remains."""
        return Clock(time.monotonic() + min(share * self.left, most), self.progress, self)

    def ring(self) -> None:
        """Note that work was cut short."""
        self.rang = True
        if self.parent:
            self.parent.ring()

    def out(self) -> bool:
        """Tell whether the time is up. Raises `Cancelled` if the user has asked to stop."""
        self.progress.check()
        if self.left == 0:
            self.ring()
        return self.left == 0
