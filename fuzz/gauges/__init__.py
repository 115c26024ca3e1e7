"""Gauges drawn from a grammar, and the judging of what ``wb.classify`` and ``wb.derive`` say of them."""
