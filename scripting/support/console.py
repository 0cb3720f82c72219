"""The log and the progress bar of a script, on standard error."""

from __future__ import annotations

import sys

from ...core.feedback import Feedback

_WIDTH = 40


class Console:
    """The bar is redrawn only when it grows, so it stays short in a batch job's log file."""

    def __init__(self, title: str) -> None:
        self._title = title
        self._filled = 0
        self._bar = ""  # what stands on the unfinished last line
        self.feedback = Feedback(on_progress=self._advance, info=self._say, warn=self._warn)

    def close(self) -> None:
        if self._bar:
            self._write("\n")
        self._bar, self._filled = "", _WIDTH  # a report's page is made later, with no bar

    def _advance(self, done: float) -> None:
        filled = min(int(done * _WIDTH), _WIDTH)
        if filled > self._filled:
            self._filled = filled
            self._bar = f"{self._title} [{'#' * filled:-<{_WIDTH}}] {filled / _WIDTH:4.0%}"
            self._write(f"\r{self._bar}")

    def _say(self, line: str) -> None:
        start = "\r" if self._bar else ""
        self._write(f"{start}{line:<{len(self._bar)}}\n{self._bar}")

    def _warn(self, line: str) -> None:
        self._say(f"Warning: {line}")

    def _write(self, text: str) -> None:
        if sys.stderr is not None:  # pythonw.exe has none
            sys.stderr.write(text)
            sys.stderr.flush()
