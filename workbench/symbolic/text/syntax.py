"""Formula text, in any notation, to a syntax tree. The text is never run as code."""

import re
import unicodedata
from dataclasses import dataclass, field, replace

from workbench.errors import FormulaError
from workbench.symbolic.text.notation.bars import paired
from workbench.symbolic.text.notation.calls import STRUCTURAL
from workbench.symbolic.text.notation.clauses import Clauses, Program
from workbench.symbolic.text.notation.code import Python, R
from workbench.symbolic.text.notation.names import Names, Scope as Scope
from workbench.symbolic.text.notation.remarks import stated_domains
from workbench.symbolic.text.notation.tokens import dialect, tokens
from workbench.symbolic.text.notation.unfold import Unfolding
from workbench.symbolic.text.notation.variables import Variables
from workbench.symbolic.text.tree import (
    MAX_LENGTH,
    MAX_NESTING,
    Node as Node,
    ambiguous,
    fail as fail,
    nesting,
    written,
)

_SYNONYMS = {"**": "^", "−": "-", "×": "*", "·": "*", "≤": "<=", "≥": ">=", "≠": "!=", "==": "="}
_SYNONYMS |= {"&": "and", "|": "or", "~": "not", "π": "pi"}
_NO_SCOPE = Scope()


@dataclass(frozen=True)
class Reading:
    """How a text was read.

    ``plain`` is the same formula in plain notation, which needs nothing but its names to be read again. It is the
    text itself, on one line, if that ``is_plain``. ``domains`` are those that remarks in the text give.
    """

    tree: Node
    plain: str
    is_plain: bool
    domains: dict[str, str] = field(default_factory=dict)


def _outline(text: str) -> str:
    """What two plain spellings of one tree have in common."""
    text = re.sub(
        r"\w+", lambda m: unicodedata.normalize("NFKC", m[0]) if m[0].isidentifier() else m[0], text
    )
    text = re.sub(r"\b(?!(?:and|or|not)\b)(\w++)\s*\(", r"\1@", text)
    text = re.sub("|".join(map(re.escape, _SYNONYMS)), lambda match: _SYNONYMS[match[0]], text)
    return re.sub(r"[\s()+]", "", text)


def _program(source: str, names: Names, is_value: bool) -> Program:
    is_function = is_value and bool(names.scope.variables)
    found = names.resolved(tokens(source, names.language, names.declared), is_function)
    parser = {"r": R, "python": Python}.get(names.language, Clauses)(paired(source, found), names)
    if len(found) == 1:
        raise FormulaError("the formula is empty; type one, such as max(x, y)")
    program = parser.single() if isinstance(parser, Clauses) and not is_function else parser.program()
    for token, product in names.doubts if parser.has_implied else ():
        ambiguous(source, token.position, f"{token.text}(...)", f"{product}(...)")
    for token in names.shadowed:
        is_value_too = sum(t.text == token.text for t in found) > sum(
            t.text == token.text for t in names.shadowed
        )
        if is_value_too == (token.text in names.known):
            ambiguous(source, token.position, f"the function {token.text}(...)", f"{token.text}*(...)")
    return program


def _unfolded(source: str, scope: Scope, is_value: bool) -> tuple[Node, dict[str, str]]:
    language = dialect(source, (*scope.names, *scope.functions))
    if language in ("r", "python") and not (is_value and scope.variables):
        raise FormulaError(
            f"{' '.join(source.split())[:40]!r} starts a function; write its formula alone here"
        )
    names = Names(source, scope, language)
    program = _program(source, names, is_value)
    variables = Variables(program, names)
    unfolding = Unfolding(names, variables.origin, variables.angle)
    meanings = {
        name: value if value is variables.angle else unfolding.value(value, {})
        for name, value in variables.meanings.items()
    }
    if (tree := unfolding.run(program.statements, meanings)) is None:
        raise FormulaError("the function always stops with an error; let it return a value")
    remarks = [
        unfolding.run((*program.statements[:-1], remark), meanings) or remark for remark in program.remarks
    ]
    return variables.factor * tree if variables.factor else tree, stated_domains(
        remarks, names, variables.angle
    )


def read(source: str, scope: Scope = _NO_SCOPE, is_value: bool = True) -> Reading:
    """Read a value or a condition, or raise a ``FormulaError`` with the position of the fault."""
    if len(source) > MAX_LENGTH:
        raise FormulaError(
            f"the formula is too long: {len(source)} characters, and the limit is {MAX_LENGTH}"
        )
    try:
        tree, domains = _unfolded(source, scope, is_value)
        plain = written(tree)
        if _outline(plain) == _outline(source):
            return Reading(tree, " ".join(source.split()), True)
        if len(plain) > MAX_LENGTH:
            raise FormulaError(
                f"written out, the formula is too long: {len(plain)} characters, and the limit is {MAX_LENGTH}"
            )
        if nesting(tree) > MAX_NESTING:
            raise RecursionError
    except RecursionError:
        raise FormulaError(
            f"written out, the formula is nested more than {MAX_NESTING} deep; simplify it"
        ) from None
    return Reading(tree, plain, False, domains)


def words(source: str) -> set[str]:
    """The words that would be names in plain notation."""
    found = re.findall(r"(?<![\w.])[^\W\d]\w*+(?!\s*\()", source[:MAX_LENGTH])
    return {unicodedata.normalize("NFKC", word) for word in found} - {
        "pi",
        "π",
        "True",
        "False",
        "and",
        "or",
        "not",
    }


def read_literally(source: str, scope: Scope = _NO_SCOPE, is_value: bool = True) -> Reading | None:
    """The reading in which each word is one name, if the text is plain."""
    names = (*scope.names, *words(source) - {*scope.variables})
    try:
        reading = read(source, replace(scope, names=names, guess=False), is_value)
    except FormulaError:
        return None
    return reading if reading.is_plain else None


def syntax_tree(source: str) -> Node:
    """The tree of a text about which nothing is declared. In plain notation it is just as written."""
    called = re.findall(r"(\w++)\s*\(", unicodedata.normalize("NFKC", source[:MAX_LENGTH]))
    own = Scope(functions=set(called) - STRUCTURAL)
    return (read_literally(source, own, is_value=False) or read(source, is_value=False)).tree
