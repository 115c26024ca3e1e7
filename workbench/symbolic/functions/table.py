"""Every known function, by its SymPy class and by its spellings."""

from workbench.symbolic.functions import elementary, special
from workbench.symbolic.functions.entry import Entry, Shorthand

FUNCTIONS: dict[type, Entry] = {entry.node: entry for entry in (*elementary.ENTRIES, *special.ENTRIES)}
_SPELLED: tuple[Entry | Shorthand, ...] = (*FUNCTIONS.values(), *elementary.SHORTHANDS)
SPELLINGS: dict[str, Entry | Shorthand] = {name: entry for entry in _SPELLED for name in entry.names}
