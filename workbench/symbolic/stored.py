"""Symbolic results in the cache on disk, under keys that are the whole content of what they came from."""

import json
from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import lru_cache, wraps
from typing import Any, TypeVar, TypeVarTuple

from workbench import cache
from workbench.symbolic.flat import flatten, restore
from workbench.symbolic.timelimit import shortfall

T = TypeVar("T")
Ts = TypeVarTuple("Ts")


@lru_cache(maxsize=1024, typed=True)
def _fingerprint(item: Hashable) -> str:
    return cache.digest(json.dumps(flatten(item)))


def key_of(*items: Hashable) -> str | None:
    """A key that is the same in every process. It is None if an item has no flat form, or the cache is off."""
    with suppress(ValueError, RecursionError):
        return cache.folder() and " ".join(map(_fingerprint, items))
    return None


def load(key: str | None) -> Any:
    """What was saved under ``key``, or None."""
    with suppress(ValueError, RecursionError):
        return restore(flat) if key and (flat := cache.read(key)) else None
    return None


def save(key: str | None, result: Any, own_dummies: bool = True) -> None:
    """Keep a result, if it reads back as it is. Dummy symbols come back as others, so they must be its own."""
    with suppress(ValueError, RecursionError):
        if key and (own_dummies or not flatten(result)[1]):
            flat = flatten(result)
            if flatten(restore(flat)) == flat:
                cache.write(key, flat)


def stored(function: Callable[[*Ts], T]) -> Callable[[*Ts], T]:
    """Keep the results of a function on disk, other than those that a time limit may have weakened.

    An argument that has a ``content`` is known by that.
    """

    @wraps(function)
    def through(*args: *Ts) -> T:
        parts = (part for arg in args for part in getattr(arg, "content", (arg,)))
        key = key_of(f"{function.__module__}.{function.__name__}", *parts)
        if found := load(key):
            return found[0]
        with shortfall() as short:
            result = function(*args)
        if not short:
            save(key, [result])
        return result

    return through
