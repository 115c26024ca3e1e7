"""The operators that bind a variable: a sum, a minimum or maximum, a limit, an integral."""

import re
from dataclasses import replace

from workbench.symbolic.text.notation.operands import Operands
from workbench.symbolic.text.notation.operators import PRODUCT, SIGN, SUM
from workbench.symbolic.text.notation.tokens import OPENERS, Token
from workbench.symbolic.text.tree import BINDING, COMPARISONS, MAX_LENGTH, Node, call, chain, group

_OPERATORS = ("min", "max", "inf", "sup", "lim", "sum", "prod")
#: j, j=1^2, j=1,2, j∈{1,2} or 1<=j<=2, with d or n for 2.
_INDEX = re.compile(r"[ijk](=1\^[2dn]|[=∈]1,(2|\.*,?[dn]))?|1<=[ijk]<=[2dn]")
_ENDS = (*COMPARISONS, "=", ",", ";", "and", "or", "row", "column", "∫")


class Expressions(Operands):
    """The whole grammar of an expression."""

    def operand(self) -> Node:
        if self.ahead.mark == "∫":
            return self.integral(self.pop())
        if self.binds(0):
            token, _ = self.pop(), self.pop()
            if index := self.index():
                return self.pooled(token, index)
            if token.text in ("sum", "prod"):
                self.fail(
                    token, "only a sum or product over the variables can be read, as in \\sum_{j=1}^2 x_j,"
                )
            self.expect("{")
            return self.limit(token) if token.text == "lim" else self.extremum(token)
        return super().operand()

    def binds(self, steps: int) -> bool:
        token = self.peek(steps)
        is_operator = token.text in _OPERATORS and (
            token.kind == "function" or token.text not in self.names.known
        )
        return is_operator and self.peek(steps + 1).mark == "_"

    def variable(self, name: str, token: Token | Node) -> Node:
        if not name.isidentifier():
            self.fail(token, "expected the name of a variable")
        self.names.known.add(name)
        return Node("name", token.position, name)

    def index(self) -> str | None:
        """Take the scripts, if they say that an index runs over the two variables, and give its name."""
        before = list(self.tokens)
        scripts = self.script() + ("^" + self.script() if self.take("^") else "")
        letters = re.findall("[a-z]", scripts)
        is_index = _INDEX.fullmatch(scripts) and self.names.declared.isdisjoint(letters)
        if (
            not is_index
            or len(self.names.scope.variables) != 2
            or not re.search(rf"_\{{?{letters[0]}", self.source)
        ):
            self.tokens = before
            return None
        self.dimensions |= {*letters[1:]}
        return letters[0]

    def pooled(self, token: Token, index: str) -> Node:
        """The terms for each variable. A product is over one factor, since nothing shows where it ends."""
        self.names.known |= {f"{name}_{index}" for name in self.names.variables}
        body = self.nested(SIGN) if token.text == "prod" else self.body(self.variable(index, token))
        if body.size > MAX_LENGTH:
            self.fail(token, f"written out, the formula is too long: the limit is {MAX_LENGTH} characters,")

        def term(node: Node, number: str) -> Node:
            if node.kind == "name" and node.text.endswith(f"_{index}"):
                return replace(node, text=self.names.spelled(node.text[:-1] + number))
            return replace(node, args=tuple(term(arg, number) for arg in node.args))

        name = {"inf": "min", "sup": "max"}.get(token.text, token.text)
        return call(name, term(body, "1"), term(body, "2"))

    def extremum(self, token: Token) -> Node:
        span = self.nested()
        if span.kind == "in":
            inner, ends = span.args[0], span.args[1].args
        elif span.kind == "compare" and span.marks == ("<=", "<="):
            inner, ends = span.args[1], span.args[::2]
        else:
            self.fail(span, "expected a variable in an interval, such as s ∈ [0, 1],")
        self.expect("}")
        variable = self.variable(inner.text if inner.kind == "name" else "", inner)
        body, is_least = self.body(variable), token.text in ("min", "inf")
        least = Node("call", token.position, "Minimum", (body if is_least else -body, variable, *ends))
        return least if is_least else group(-least)

    def limit(self, token: Token) -> Node:
        variable, arrow = self.variable(self.decorated(self.pop()), token), self.expect("→", "↓", "↑")
        outer, self.in_limit = self.in_limit, True
        point, side = self.nested(), self.side() or {"↓": "+", "↑": "-"}.get(arrow, "")
        self.in_limit = outer
        self.expect("}")
        args = (self.body(variable), variable, point)
        return Node("call", token.position, "limit", args, side="" if "oo" in point.free else side)

    def body(self, variable: Node) -> Node:
        """A bracket or a product, and then further terms for as long as the variable is still to come."""
        with self.deeper():
            body = self.expression(SIGN)
            if self.level() == PRODUCT and (body.kind != "group" or self.recurs(variable)):
                body = self.chain(body, PRODUCT)
            while self.level() == SUM and self.recurs(variable):
                if variable.text in self.names.declared:
                    self.fail(self.ahead, f"{variable.text} may be bound or free from here on; use brackets,")
                body = chain(body, self.pop().text, self.expression(SUM))
        return body

    def recurs(self, variable: Node) -> bool:
        """Whether the variable is used again in this sum, before another operator binds one."""
        depth = 0
        for steps, token in enumerate(reversed(self.tokens)):
            depth += (token.mark in OPENERS) - (token.mark in OPENERS.values())
            if depth < 0 or (not depth and token.mark in _ENDS) or self.binds(steps) or token.text in BINDING:
                break
            if token.text in (variable.text, variable.text.partition("_")[0]):
                return True
        return False

    def integral(self, token: Token) -> Node:
        ends = {}
        while mark := self.take("_", "^"):
            if self.ahead.kind == "number" and len(end := self.ahead.text) > 1:
                self.ambiguous(self.ahead, f"{mark}{{{end}}}", f"{mark}{{{end[0]}}} {end[1:]}")
            ends[mark] = self.argument()
        if len(ends) < 2:
            self.fail(token, "an integral needs both ends, as in \\int_0^1,")
        variable = self.differential(token)
        body = variable.constant(1) if self.ahead.mark == "d" else self.nested()
        self.expect("d")
        self.decorated(self.pop())
        return Node("call", token.position, "integrate", (body, variable, ends["_"], ends["^"]))

    def differential(self, token: Token) -> Node:
        """Find the dx that ends an integral, and make its d a mark."""
        found = [
            i
            for i in range(len(self.tokens) - 1, 0, -1)
            if self.tokens[i].mark == "∫"
            or (self.tokens[i][:2] == ("name", "d") and self.tokens[i - 1].kind == "name")
        ]
        waiting = 1
        for i in found:
            if not (waiting := waiting + (1 if self.tokens[i].mark == "∫" else -1)):
                if "d" in self.names.declared and sum(self.tokens[j].text == "d" for j in found) > 1:
                    self.fail(self.tokens[i], "d is a parameter too; write integrate(f, x, a, b),")
                self.tokens[i] = self.tokens[i]._replace(kind="mark")
                rest = Expressions(self.tokens[i - 1 :: -1], self.names)
                return self.variable(rest.decorated(rest.pop()), token)
        self.fail(token, "the integral lacks its dx")
