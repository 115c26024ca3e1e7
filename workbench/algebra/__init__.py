"""Parsing, signs, pieces, local expansions and code generation. Nothing here knows of extremes."""
