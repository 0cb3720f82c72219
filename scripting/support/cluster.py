"""Sends work to the workers of a Dask client."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any, Callable


class DaskCluster:
    """A Dask client as the core's `Cluster`."""

    def __init__(self, client: Any) -> None:
        self._client = client

    @property
    def size(self) -> int:
        """How many tasks it runs at once."""
        return max(1, sum(self._client.nthreads().values()))

    def map(self, work: Callable[[Any], Any], tasks: Iterable[Any]) -> Iterator[Any]:
        """Results in the order of the tasks, with a few more under way than it has threads."""
        # A task, not scattered data: the scheduler can then make it again if its worker is lost.
        shared = self._client.submit(_Parcel(work).open, pure=False)
        pending: deque[Any] = deque()
        ahead = 2 * self.size
        try:
            for task in tasks:
                pending.append(self._client.submit(_apply, shared, _Parcel(task), pure=False))
                if len(pending) > ahead:
                    yield pending.popleft().result()
                    ahead = 2 * self.size  # workers come and go
            while pending:
                yield pending.popleft().result()
        finally:
            self._client.cancel([*pending, shared])


class _Parcel:
    """Hides its content from Dask, which would take tuples and dataclasses apart."""

    def __init__(self, content: Any) -> None:
        self._content = content

    def open(self) -> Any:
        return self._content


def _apply(work: Callable[[Any], Any], task: _Parcel) -> Any:
    return work(task.open())
