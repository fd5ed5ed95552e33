"""Independent tasks, spread by joblib over whatever workers the caller has set up."""

from collections.abc import Callable, Iterable
from typing import TypeVar

Item = TypeVar("Item")
Answer = TypeVar("Answer")


def map_tasks(task: Callable[[Item], Answer], items: Iterable[Item]) -> list[Answer]:
    """``task`` of each item, in order; serial unless a ``joblib.parallel_config`` is active.

    Seed each item on its own, so that the answers do not depend on the number of workers.
    """
    from joblib import Parallel, delayed

    return list(Parallel()(delayed(task)(item) for item in items))
