"""Every known function, by its SymPy class and by its spellings."""

from workbench.symbolic.functions import distributions, elementary, special
from workbench.symbolic.functions.entry import Entry, Shorthand

_ENTRIES = (*elementary.ENTRIES, *special.ENTRIES, *distributions.ENTRIES)
FUNCTIONS: dict[type, Entry] = {entry.node: entry for entry in _ENTRIES}
_SPELLED: tuple[Entry | Shorthand, ...] = (
    *_ENTRIES,
    *elementary.SHORTHANDS,
    *special.SHORTHANDS,
    *distributions.SHORTHANDS,
)
SPELLINGS: dict[str, Entry | Shorthand] = {name: entry for entry in _SPELLED for name in entry.names}
#: The spellings that a user's own definition may not take. One of Phi or beta simply hides ours.
RESERVED = frozenset(name for entry in (*elementary.ENTRIES, *elementary.SHORTHANDS) for name in entry.names)
