"""A formula's tokens as a tree, in Excel's order of operations."""

from typing import NamedTuple

from lotsched_xl.files.reports.references import Token, function_name, tokens_of

_PRECEDENCE = {
    **dict.fromkeys(("=", "<>", "<", ">", "<=", ">="), 1),
    **{"&": 2, "+": 3, "-": 3, "*": 4, "/": 4, "^": 5},
}
_PERCENT, _NEGATION = 6, 7
_END = Token("end", "")


class UnknownError(Exception):
    """Only a spreadsheet can tell what this formula gives."""


class Node(NamedTuple):
    """An operator or a function with its operands, or a single value or reference."""

    kind: str  # "sign", "function", or the kind of a lone token
    text: str
    operands: tuple["Node", ...] = ()


def parse(formula: str) -> Node:
    """A formula as a tree.

    Raises UnknownError on array constants, operators on ranges and omitted arguments.
    """
    tokens = [_END, *(token for token in reversed(tokens_of(formula)) if token.kind != "space")]
    node = _expression(tokens, 0)
    _expect(tokens, "")
    return node


def _expression(tokens: list[Token], weakest: int) -> Node:
    node = _operand(tokens)
    while True:
        sign = tokens[-1].text
        if sign == "%" and weakest < _PERCENT:
            tokens.pop()
            node = Node("sign", "/", (node, Node("number", "100")))
        elif _PRECEDENCE.get(sign, 0) > weakest:
            tokens.pop()
            node = Node("sign", sign, (node, _expression(tokens, _PRECEDENCE[sign])))
        else:
            return node


def _operand(tokens: list[Token]) -> Node:
    token = tokens.pop()
    if token.text in ("+", "-"):
        node = _expression(tokens, _NEGATION)
        return Node("sign", "-", (Node("number", "0"), node)) if token.text == "-" else node
    if token.text == "(":
        node = _expression(tokens, 0)
        _expect(tokens, ")")
        return node
    if token.kind == "function":
        arguments = [] if tokens[-1].text == ")" else [_expression(tokens, 0)]
        while tokens[-1].text == ",":
            tokens.pop()
            arguments.append(_expression(tokens, 0))
        _expect(tokens, ")")
        return Node("function", function_name(token), tuple(arguments))
    if token.kind in ("sign", "end", "error"):
        raise UnknownError
    return Node(token.kind, token.text)


def _expect(tokens: list[Token], text: str) -> None:
    if tokens.pop().text != text:
        raise UnknownError
