"""The grammar of operators: what binds how tightly, and where a product may be implied."""

from abc import ABC, abstractmethod
from dataclasses import replace

from workbench.symbolic.text.notation.calls import FUNCTIONS
from workbench.symbolic.text.notation.stream import Stream
from workbench.symbolic.text.notation.tokens import BREAK, GLUED, OPENERS, Token
from workbench.symbolic.text.tree import COMPARISONS, Node, bare, call, cases, chain, written

CHOICE, OR, AND, NOT, COMPARE, LATTICE, SUM, PRODUCT, SIGN, POWER = range(1, 11)
_LEVELS = {"if": CHOICE, "over": CHOICE, "or": OR, "and": AND, "∨": LATTICE, "∧": LATTICE, "^": POWER}
_LEVELS |= dict.fromkeys((*COMPARISONS, "=", "∈"), COMPARE) | {"+": SUM, "-": SUM, "*": PRODUCT, "/": PRODUCT}
_KINDS = {OR: "or", AND: "and", COMPARE: "compare", SUM: "sum", PRODUCT: "product"}
_PREFIXES = (*OPENERS, "frac", "sqrt", "√", "∛", "∫", "𝟙")


def starts_value(token: Token) -> bool:
    return token.kind in ("name", "number", "function", "accent") or token.mark in _PREFIXES


class Operators(Stream, ABC):
    """Reads operators between the operands that a subclass reads."""

    has_implied = in_limit = in_definition = False

    @abstractmethod
    def operand(self) -> Node: ...

    @abstractmethod
    def interval(self) -> Node: ...

    def implies(self) -> bool:
        """Whether a factor follows without a sign."""
        return starts_value(self.ahead) and self.ahead.gap != BREAK

    def is_function(self, token: Token) -> bool:
        named = token.kind == "name" and token.text in FUNCTIONS and not self.names.is_factor(token.text)
        return named or token.kind == "function" or token.mark in ("√", "∛", "sqrt")

    def level(self) -> int:
        if self.ahead.mark == "and" and self.peek(2).mark == "=" and self.in_definition and not self.depth:
            return 0
        return PRODUCT if self.implies() else _LEVELS.get(self.ahead.mark, 0)

    def nested(self, above: int = 0) -> Node:
        with self.deeper():
            return self.expression(above)

    def expression(self, above: int = 0) -> Node:
        left = self.operand()
        while (level := self.level()) > above and not self.is_side():
            if level == POWER:
                left = self.power(left)
            elif level == CHOICE:
                left = self.choice(left)
            elif level == LATTICE:
                left = self.lattice(left)
            elif self.take("∈"):
                left = Node("in", left.position, args=(left, self.interval()))
            else:
                left = self.chain(left, level)
        return left

    def is_side(self) -> bool:
        """Whether the side of a limit comes next: +, ^+ or ^{+} at the end of a bracket."""
        marks = [self.peek(steps).mark for steps in range(4)]
        marks = marks[1:] if marks[0] == "^" else marks
        marks = marks[1:] if marks[0] in ("{", "(") and self.ahead.mark == "^" else marks
        return self.in_limit and marks[0] in ("+", "-") and marks[1] in (")", "}")

    def chain(self, first: Node, level: int) -> Node:
        args, marks = [first], list[str]()
        while self.level() == level and self.ahead.mark != "∈" and not self.is_side():
            if self.implies():
                args.append(self.implied(args, marks))
                marks.append("*")
            else:
                marks.append({"=": "=="}.get(mark := self.pop().text, mark))
                args.append(self.expression(level))
        node = Node(_KINDS[level], first.position, args=tuple(args), marks=tuple(marks))
        for i, middle in enumerate(args[1:-1] if level == COMPARE else (), 1):
            if middle.kind == "lattice":
                word = {"max": "or", "min": "and"}[middle.text]
                sides = (
                    chain(args[i - 1], marks[i - 1], middle.args[0]),
                    chain(middle.args[-1], marks[i], args[i + 1]),
                )
                self.ambiguous(middle, node, chain(sides[0], word, sides[1]))
        return node

    def implied(self, args: list[Node], marks: list[str]) -> Node:
        """The factor that follows these without a sign."""
        token, last = self.ahead, args[-1]
        if token.kind == "number":
            self.unexpected("an operator (write * before a number)")
        factor, self.has_implied = self.expression(PRODUCT), True
        if marks[-1:] == ["/"]:
            self.ambiguous(token, args[-2] / last * factor, args[-2] / (last * factor))
        if token.mark == "frac" and last.kind == "number" and not factor.free and last.text.isdigit():
            self.ambiguous(token, last * factor, last + factor)
        if (
            factor.kind == "group"
            and bare(factor).kind == "number"
            and token.gap
            and self.ahead.kind == "end"
        ):
            self.ambiguous(token, last * factor, f"{written(last)} in an equation numbered {written(factor)}")
        if factor.kind == "tuple" and not any(arg.is_condition for arg in factor.args):
            self.fail(last, f"unknown function {written(last)!r}; write out its formula,")
        return factor

    def power(self, base: Node) -> Node:
        """In LaTeX an exponent is one token. Elsewhere nothing says where one without brackets ends."""
        position, exponent = self.pop().position, self.nested(SIGN)
        node, token = Node("power", position, args=(base, exponent)), self.ahead
        if self.implies() and token.kind != "number":
            is_name = token.kind == "name" and not self.is_function(token)
            joins = {"number": is_name, "name": is_name or token.mark == "("}.get(exponent.kind, False)
            if exponent.kind == "negate" or (joins and token.gap == GLUED and self.names.language != "latex"):
                factor = self.expression(PRODUCT)
                self.ambiguous(token, node * factor, base ** (exponent * factor))
        return node

    def choice(self, first: Node) -> Node:
        """a if c else b, or cases as they are typed: a if c, b if d, e otherwise."""
        if self.pop().text == "over":
            return first / self.nested(CHOICE)
        test = self.nested(CHOICE)
        is_listed = not self.names.is_code and (self.take(",", ";") or self.ahead.gap == BREAK)
        if self.take("else"):
            return Node("if", first.position, args=(test, first, self.nested()))
        if not is_listed or self.ahead.kind == "end":
            return cases((first, test))
        other = self.nested()
        if other.kind != "if" and other.text != "Piecewise":
            self.expect("otherwise", "else")
        return Node("if", first.position, args=(test, first, other))

    def lattice(self, first: Node) -> Node:
        """x ∨ y is the maximum, or between conditions "or". Authors differ on how tightly it binds."""
        token, args = self.ahead, [first]
        while self.take(token.mark):
            args.append(self.expression(LATTICE))
        name, word = ("max", "or") if token.mark == "∨" else ("min", "and")
        if all(arg.is_condition for arg in args):
            return chain(first, word, *args[1:])
        if self.level() == LATTICE:
            other, last = {"max": "min", "min": "max"}[name], self.pop() and self.expression(LATTICE)
            self.ambiguous(
                token,
                call(other, call(name, *args), last),
                call(name, *args[:-1], call(other, args[-1], last)),
            )
        for i, arg in enumerate(args):
            if arg.kind in ("sum", "product"):
                end = -1 if i == 0 else 0
                parts = list(arg.args)
                parts[end] = call(name, *args[:i], parts[end], *args[i + 1 :])
                self.ambiguous(token, call(name, *args), replace(arg, args=tuple(parts)))
        return Node("lattice", first.position, name, tuple(args))

    def bare_argument(self, name: str) -> Node:
        """What a function without brackets applies to, as in log x or √x."""
        argument = self.nested(SIGN)
        token, is_root = self.ahead, name in ("√", "∛")

        def applied(node: Node) -> str:
            return f"{name}({written(node)})"

        if is_root and argument.kind == "power":
            self.ambiguous(
                argument,
                applied(argument),
                f"{applied(argument.args[0])}^{written(argument.args[1], POWER - 2)}",
            )
        implied = self.implies()
        goes_on = (implied and not self.is_function(token)) or (
            token.mark in ("*", "/") and not is_root and not self.is_function(self.peek(1))
        )
        if goes_on:
            mark = self.take("*", "/") or "*"
            factor = self.expression(PRODUCT)
            self.ambiguous(
                token,
                f"{applied(argument)}{mark}{written(factor, SUM)}",
                applied(chain(argument, mark, factor)),
            )
        return argument

    def rows(self) -> Node:
        """The cases of LaTeX, whose authors put commas, "if" and & between a value and its condition as they like."""
        rows: list[tuple[Node, Node | None]] = []
        while not (rows and self.take("endcases")):
            if rows and rows[-1][1] is None:
                self.fail(self.ahead, "no case can follow 'otherwise'; put that one last,")
            self.take("column")
            value = self.nested(CHOICE)
            while self.take(",", ";", ":", "column", "if", "for"):
                pass
            rows.append((value, None if self.take("otherwise", "else") else self.conditions()))
            while self.take(",", ";", ".", "row"):
                pass
        return cases(*rows)

    def conditions(self) -> Node:
        """Conditions between commas, which all hold."""
        tests = [self.nested(CHOICE)]
        while self.ahead.mark == "," and (starts_value(self.peek(1)) or self.peek(1).mark == "and"):
            token, joined = self.pop(), self.take("and")
            last, test = tests[-1], self.nested(CHOICE)
            if not joined and "or" in (last.kind, test.kind):
                self.fail(token, "a comma beside 'or' has two readings; write 'and', with brackets,")
            if (
                not joined
                and last.kind == test.kind == "compare"
                and last.args[-1].kind == test.args[0].kind == "name"
                and not last.args[0].free
            ):
                self.ambiguous(token, chain(last, "and", test), "both bounds on both names")
            tests.append(test)
        if self.ahead.mark not in ("row", "endcases", ",", ";", "."):
            self.unexpected("the end of the case")
        return chain(tests[0], "and", *tests[1:])
