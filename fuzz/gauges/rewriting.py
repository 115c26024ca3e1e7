"""Other ways to write the same formula."""

import ast
from collections.abc import Callable
from functools import partial
from random import Random

from fuzz.gauges.trees import Tree, substituted

#: What a call of each function, on u or on u and v, can be replaced by.
RULES = [
    {"abs": "sqrt(u**2)"},
    {"abs": "(u**4)**(1/4)"},
    {"abs": "(u**64)**(1/64)"},
    {"abs": "max(u, -u)"},
    {"abs": "Piecewise((u, u >= 0), (-u, True))"},
    {"max": "(u + v + abs(u - v))/2", "min": "(u + v - abs(u - v))/2"},
    {"max": "Piecewise((u, u > v), (v, True))", "min": "Piecewise((v, u > v), (u, True))"},
    {"min": "u + v - max(u, v)"},
    {"max": "-min(-u, -v)", "sqrt": "u**(1/2)"},
    {"sin": "2*sin(u/2)*cos(u/2)", "cos": "1 - 2*sin(u/2)**2", "tanh": "1 - 2/(exp(2*u) + 1)"},
    {"log": "2*log(sqrt(u))", "exp": "cosh(u) + sinh(u)", "acos": "pi/2 - asin(u)"},
]


class _Calls(ast.NodeTransformer):
    def __init__(self, rule: dict[str, str]) -> None:
        self.rule = rule

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        if (form := self.rule.get(ast.unparse(node.func))) is None:
            return node
        arguments = {name: f"({ast.unparse(given)})" for name, given in zip("uv", node.args, strict=False)}
        return ast.parse(substituted(form, arguments), mode="eval").body


class _Expanded(ast.NodeTransformer):
    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node.op, ast.Mult):
            for total, factor in ((node.left, node.right), (node.right, node.left)):
                if isinstance(total, ast.BinOp) and isinstance(total.op, ast.Add | ast.Sub):
                    left, right = (ast.BinOp(factor, ast.Mult(), term) for term in (total.left, total.right))
                    return ast.BinOp(left, total.op, right)
        return node


def _transformed(transformer: ast.NodeTransformer, text: str) -> str:
    return ast.unparse(transformer.visit(ast.parse(text, mode="eval")))


REWRITINGS: list[Callable[[str], str]] = [
    partial(_transformed, transformer) for transformer in (_Expanded(), *map(_Calls, RULES))
]


def rewritten(rng: Random, tree: Tree) -> Tree:
    """The same family, under one of the rewritings that change its text, if any does."""
    plain = tree.rewritten(partial(_transformed, ast.NodeTransformer()))
    changed: list[Tree] = [other for way in REWRITINGS if (other := tree.rewritten(way)) != plain]
    return rng.choice(changed) if changed else plain


def swapped(tree: Tree) -> Tree:
    """The family with x and y exchanged."""
    return tree.rewritten(lambda text: substituted(text, {"x": "y", "y": "x"}))
