"""Formula text to a syntax tree. The text is never evaluated as Python."""

import re
import unicodedata
from dataclasses import dataclass
from typing import NoReturn

from workbench.errors import FormulaError

MAX_LENGTH = 5000
MAX_NESTING = 60

_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    r"|(?P<name>[^\W\d]\w*)"
    r"|(?P<mark>\*\*|<=|>=|==|!=|[-+*/^(),<>=&|~−×·≤≥≠])"
)
#: The side of a limit, which ends its arguments: 0+, 0^+, or a further argument + or "+".
_SIDE = re.compile(r"""(?:\^|,\s*)?(["']?)(?P<side>[-+−])\1(?=\s*\))""")
_SPELLINGS = {"**": "^", "−": "-", "×": "*", "·": "*", "≤": "<=", "≥": ">=", "≠": "!=", "=": "=="}
_SPELLINGS |= {"&": "and", "|": "or", "~": "not"}
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
_LEVELS = {"or": 1, "and": 2, **dict.fromkeys(COMPARISONS, 4), "+": 5, "-": 5, "*": 6, "/": 6, "^": 8}
_KINDS = {1: "or", 2: "and", 4: "compare", 5: "sum", 6: "product"}
_NOT, _SIGN = 3, 7


@dataclass(frozen=True)
class Node:
    """One node of the tree.

    ``kind`` is number, name, call, tuple, negate, power, not, or one of the chains sum, product, compare,
    and, or. A chain has the operator between each pair of ``args`` in ``marks``. A call of ``limit`` may
    have a ``side``, + or -.
    """

    kind: str
    position: int
    text: str = ""
    args: tuple["Node", ...] = ()
    marks: tuple[str, ...] = ()
    side: str = ""


def fail(source: str, position: int, problem: str) -> NoReturn:
    """Raise a ``FormulaError`` that gives the position, counted from 1, and the text around it."""
    near = source[max(0, position - 15) : position + 15].strip()
    raise FormulaError(f"{problem} at position {position + 1}, near {near!r}")


def _tokens(source: str) -> list[Node]:
    tokens: list[Node] = []
    position, callers = 0, [""]  # what stands before each open bracket
    while position < len(source):
        if source[position].isspace():
            position += 1
            continue
        match = (callers[-1] == "limit" and _SIDE.match(source, position)) or _TOKEN.match(source, position)
        if match is None:
            fail(source, position, f"syntax error: unexpected character {source[position]!r}")
        kind = str(match.lastgroup)
        text = match[kind]
        if text == "(":
            callers.append(tokens[-1].text if tokens else "")
        elif text == ")" and len(callers) > 1:
            callers.pop()
        if kind == "name":
            if not text.isidentifier():
                fail(source, position, f"syntax error: {text!r} is not a name (write powers with ^)")
            text = unicodedata.normalize("NFKC", text)  # as Python does for keyword arguments
            kind = "mark" if text in ("and", "or", "not") else kind
        tokens.append(Node(kind, position, _SPELLINGS.get(text, text)))
        position = match.end()
    return [*tokens, Node("end", len(source))]


class _Parser:
    def __init__(self, source: str) -> None:
        self.source = source
        self.tokens = _tokens(source)[::-1]
        self.depth = 0

    @property
    def ahead(self) -> Node:
        return self.tokens[-1]

    def level(self) -> int:
        return _LEVELS.get(self.ahead.text, 0) if self.ahead.kind == "mark" else 0

    def unexpected(self, wanted: str) -> NoReturn:
        token = self.ahead
        found = "the end" if token.kind == "end" else repr(token.text)
        fail(self.source, token.position, f"syntax error: expected {wanted} but found {found}")

    def expression(self, above: int = 0) -> Node:
        left = self.operand()
        while (level := self.level()) > above:
            if self.ahead.text == "^":
                left = Node("power", self.tokens.pop().position, args=(left, self.nested(_SIGN)))
                continue
            args, marks = [left], []
            while self.level() == level:
                marks.append(self.tokens.pop().text)
                args.append(self.expression(level))
            left = Node(_KINDS[level], left.position, args=tuple(args), marks=tuple(marks))
        if self.ahead.kind in ("name", "number") or self.ahead.text == "(":
            self.unexpected("an operator (products need *)")
        return left

    def nested(self, above: int = 0) -> Node:
        self.depth += 1
        if self.depth > MAX_NESTING:
            fail(self.source, self.ahead.position, f"the formula is nested more than {MAX_NESTING} deep")
        node = self.expression(above)
        self.depth -= 1
        return node

    def operand(self) -> Node:
        opens = self.ahead.kind == "mark" and self.ahead.text in ("(", "-", "+", "not")
        if self.ahead.kind not in ("name", "number") and not opens:
            self.unexpected("a number, a name or '('")
        token = self.tokens.pop()
        if token.kind == "name" and self.ahead.text == "(":
            self.tokens.pop()
            args = self.arguments()
            side = self.tokens.pop().text if self.ahead.kind == "side" else ""
            self.close()
            return Node("call", token.position, token.text, args, side=side)
        if token.kind != "mark":
            return token
        if token.text == "(":
            args = self.arguments()
            self.close()
            return args[0] if len(args) == 1 else Node("tuple", token.position, args=args)
        if token.text == "not":
            return Node("not", token.position, args=(self.nested(_NOT),))
        inner = self.nested(_SIGN)
        return inner if token.text == "+" else Node("negate", token.position, args=(inner,))

    def arguments(self) -> tuple[Node, ...]:
        args = [self.nested()]
        while self.ahead.text == ",":
            self.tokens.pop()
            args.append(self.nested())
        return tuple(args)

    def close(self) -> None:
        if self.ahead.text != ")":
            self.unexpected("')'")
        self.tokens.pop()


def syntax_tree(source: str) -> Node:
    """Parse ``source``, or raise a ``FormulaError`` with the position of the fault."""
    if len(source) > MAX_LENGTH:
        raise FormulaError(
            f"the formula is too long: {len(source)} characters, and the limit is {MAX_LENGTH}"
        )
    if not source.strip():
        raise FormulaError("the formula is empty; type one, such as max(x, y)")
    parser = _Parser(source)
    tree = parser.expression()
    if parser.ahead.kind != "end":
        parser.unexpected("an operator")
    return tree
