"""The remarks after a formula, such as "for 0 < a < 1 and x, y >= 0"."""

from collections.abc import Iterator

from workbench.symbolic.text.notation.names import Names
from workbench.symbolic.text.tree import Node, fail, written


def _links(remark: Node) -> Iterator[tuple[Node, str, Node]]:
    """Each comparison in a remark, with the smaller side first."""
    if remark.kind in ("and", "vector"):
        for part in remark.args:
            yield from _links(part)
    elif remark.kind == "compare":
        for left, mark, right in zip(remark.args, remark.marks, remark.args[1:], strict=False):
            yield (right, mark.replace(">", "<"), left) if ">" in mark else (left, mark, right)
    else:
        yield remark, "", remark


def stated_domains(remarks: Node, names: Names, angle: Node | None) -> dict[str, str]:
    """The intervals that remarks give parameters. One that confines the variables would change the formula."""
    variables, lows, highs = names.scope.variables, {}, {}
    for low, mark, high in _links(remarks):
        least, most = (written(side).rstrip(".") for side in (low, high))
        if not {*low.free, *high.free}.isdisjoint(variables):
            is_unit = low is angle or (low.text in variables and "x" not in variables)
            above = least == "0" and (high is angle or most in (*variables, " + ".join(variables)))
            below = most == "oo" or (most == "1" and is_unit)
            if "<" not in mark or not (above or below):
                position = max(low.position, high.position)
                fail(names.source, position, "the formula must hold everywhere; give the other cases too,")
        elif "<" in mark and high.kind == "name" and not set(low.free) - {"pi", "oo"}:
            lows[high.text] = "(["[mark == "<="] + least
        elif "<" in mark and low.kind == "name" and not set(high.free) - {"pi", "oo"}:
            highs[low.text] = most + ")]"[mark == "<="]
    return {name: f"{low}, {highs.get(name, 'oo)')}" for name, low in lows.items()}
