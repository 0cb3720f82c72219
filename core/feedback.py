"""The one channel from running work to its caller: progress, cancellation and the log."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable

from .errors import Canceled


def _ignore(_: object) -> None:
    return None


def _never() -> bool:
    return False


@dataclass(frozen=True)
class Feedback:
    """Callbacks of the caller. Worker threads call `check` alone."""

    on_progress: Callable[[float], object] = _ignore
    is_canceled: Callable[[], bool] = _never
    info: Callable[[str], object] = _ignore
    warn: Callable[[str], object] = _ignore

    def check(self) -> None:
        """Raise `Canceled` if the user asked to stop."""
        if self.is_canceled():
            raise Canceled

    def progress(self, fraction: float) -> None:
        """Report the share of the work that is done, from 0 to 1, and stop if canceled."""
        self.check()
        self.on_progress(fraction)

    def part(self, start: float, stop: float) -> Feedback:
        """Feedback for a step that fills this stretch of the progress bar."""
        return replace(
            self, on_progress=lambda done: self.on_progress(start + done * (stop - start))
        )

    def unmetered(self) -> Feedback:
        """Feedback for a step that has no stretch of the progress bar."""
        return replace(self, on_progress=_ignore)

    def quiet(self) -> Feedback:
        """Feedback that can cancel but reports nothing, for inner loops and worker threads."""
        return Feedback(is_canceled=self.is_canceled)


SILENT = Feedback()
