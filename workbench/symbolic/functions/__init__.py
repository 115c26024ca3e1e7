"""The table of known functions. A function is one entry, from which every layer reads what it needs."""
