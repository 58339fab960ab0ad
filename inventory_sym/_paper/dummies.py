"""Whether the variable of an integral or a sum is a dummy, or a declared symbol that is varied wherever it occurs."""

from __future__ import annotations

from collections.abc import Container

from inventory_sym._syntax.tree import TIME, Call, Node, Ranged, children, holds_free


def varies_symbol(integral: Ranged, symbols: Container[str], functions: Container[str]) -> bool:
    """An integral or a sum over a declared symbol sees through definitions and stocks, as `diff` does.

    The exception is a variable that stands in the argument of one of the `functions`, which are the stocks and the
    defined functions: in integrate(I(u), u, 0, T) it is a time, whatever else `u` may mean.
    """
    name = integral.variable

    def is_argument(node: Node) -> bool:
        if isinstance(node, Ranged) and node.variable == name:
            return is_argument(node.lower) or is_argument(node.upper)
        if isinstance(node, Call) and node.name in functions:
            return holds_free(node, name)
        return any(map(is_argument, children(node)))

    return name != TIME and name in symbols and not is_argument(integral.body)
