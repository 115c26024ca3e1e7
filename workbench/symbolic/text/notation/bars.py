"""Which bars open an absolute value, which close one, and which mean "or"."""

from itertools import pairwise

from workbench.symbolic.text.notation.tokens import GLUED, OPENERS, Token
from workbench.symbolic.text.tree import COMPARISONS, LOGICAL, MAX_NESTING, ambiguous, fail

_LOGIC = {*COMPARISONS, *LOGICAL, "=", "∈", "and", "or", "not", "True", "False"}
_SEPARATORS = (",", ";", "if", "else", "for", "where", "row", "column")


def _ends_value(token: Token) -> bool:
    return token.kind in ("name", "number") or token.mark in OPENERS.values()


def _stretches(tokens: list[Token]) -> list[list[int]]:
    """The indices of the tokens of each argument of each bracket. A bracket inside is there by its two ends."""
    done: list[list[int]] = []
    stack: list[list[int]] = [[]]
    for i, token in enumerate(tokens):
        if token.mark in OPENERS.values() and len(stack) > 1:
            done.append(stack.pop())
        if token.mark in _SEPARATORS or token.kind == "end":
            done.append(stack.pop())
            stack.append([])
        else:
            stack[-1].append(i)
        if token.mark in OPENERS:
            stack.append([])
    return done + stack


def _is_condition(tokens: list[Token], part: list[int]) -> bool:
    """Whether there is logic in these tokens, or in the one bracket that they are."""
    if len(part) == 2 and tokens[part[0]].mark == "(":
        part = list(range(part[0], part[1]))
    return any(tokens[i].text in _LOGIC for i in part)


def _mark_disjunctions(tokens: list[Token], stretch: list[int]) -> None:
    """A bar is "or" if it follows a whole condition, and what comes next is not a value between bars."""
    cuts = [-1, *(n for n, i in enumerate(stretch) if tokens[i].mark == "|"), len(stretch)]
    parts = [stretch[a + 1 : b] for a, b in pairwise(cuts)]
    logical, bars = False, 0
    for n, (before, after) in enumerate(pairwise(parts), 1):
        i, logical = stretch[cuts[n]], logical or _is_condition(tokens, before)
        if tokens[i].mark != "|":
            continue
        follows = logical and bars % 2 == 0 and (_ends_value(tokens[i - 1]) or tokens[i - 1].mark == "|")
        doubled = tokens[i + 1].mark == "|" and tokens[i + 1].gap == GLUED
        if follows and not (before == [] and tokens[i - 1].mark == "|" and bars == 0):
            rest = parts[n + 1] if doubled else after
            if _is_condition(tokens, rest) or (not rest and tokens[i].gap != GLUED):
                tokens[i] = tokens[i]._replace(text="or")
                tokens[i + 1] = tokens[i + 1]._replace(text="") if doubled else tokens[i + 1]
                logical, bars = False, 0
                continue
        bars += 1


def _pairings(tokens: list[Token], bars: list[int]) -> list[str]:
    """Up to two ways to pair the bars, each as a string of brackets."""
    ways = {0: [""]}
    for i in bars:
        after, further = tokens[i + 1], dict[int, list[str]]()
        starts = after.kind not in ("mark", "end") or after.mark in (*OPENERS, "|", "frac", "sqrt", "√")
        for depth, way in ((depth, way) for depth, some in ways.items() for way in some):
            follows = way.endswith(")") if tokens[i - 1].mark == "|" else i > 0 and _ends_value(tokens[i - 1])
            if follows and depth:
                further.setdefault(depth - 1, []).append(way + ")")
            if (starts or not (follows and depth)) and depth < MAX_NESTING:
                further.setdefault(depth + 1, []).append(way + "(")
        ways = {depth: some[:2] for depth, some in further.items()}
    return ways.get(0, [])


def _shown(source: str, positions: list[int], way: str) -> str:
    """The source from the first bar to the last, with abs for the bars."""
    between = [source[a:b].removeprefix("|") for a, b in pairwise(positions)]
    return "".join(
        {"(": " abs(", ")": ") "}[w] + text for w, text in zip(way, [*between, ""], strict=True)
    ).strip()


def _in_left_side(tokens: list[Token], bar: int) -> bool:
    """Whether this is the bar of g(x, y | a) = ..."""
    marks = [token.mark for token in tokens]
    return "=" in marks and bar < marks.index("=") and marks[marks.index("=") - 1] == ")"


def paired(source: str, given: list[Token]) -> list[Token]:
    """The tokens with each bar replaced by what it means."""
    tokens = list(given)
    for stretch in _stretches(tokens) if any(token.mark == "|" for token in tokens) else ():
        _mark_disjunctions(tokens, stretch)
        if not (bars := [i for i in stretch if tokens[i].mark == "|"]):
            continue
        if len(bars) == 1 and _in_left_side(tokens, bars[0]):
            tokens[bars[0]] = tokens[bars[0]]._replace(text=";")
            continue
        ways, positions = _pairings(tokens, bars), [tokens[i].position for i in bars]
        if not ways:
            fail(source, positions[0], "syntax error: the bars | do not pair up; write abs(...),")
        if len(ways) > 1:
            ambiguous(source, positions[0], *(_shown(source, positions, way) for way in ways))
        for i, way in zip(bars, ways[0], strict=True):
            tokens[i] = tokens[i]._replace(text="|(" if way == "(" else ")|")
    return [token for token in tokens if token.text or token.kind != "mark"]
