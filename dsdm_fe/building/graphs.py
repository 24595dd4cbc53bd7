"""Walking the small graphs that floors and their edges make."""

from collections import deque
from collections.abc import Callable, Iterable


def reachable(starts: Iterable[int], neighbours: Callable[[int], Iterable[int]]) -> dict[int, int]:
    """Everything that can be reached from `starts`, with its number of steps."""
    steps = dict.fromkeys(starts, 0)
    queue = deque(steps)
    while queue:
        here = queue.popleft()
        for other in neighbours(here):
            if other not in steps:
                steps[other] = steps[here] + 1
                queue.append(other)
    return steps
