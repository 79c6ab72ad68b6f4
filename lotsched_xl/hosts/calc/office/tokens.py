"""Our calls among the tokens of a formula, and which of their arguments are empty or may be 0."""

from __future__ import annotations

from typing import Iterator, NamedTuple, Sequence

from com.sun.star.sheet.FormulaLanguage import OOXML
from com.sun.star.sheet.FormulaMapGroup import SPECIAL
from com.sun.star.sheet.FormulaMapGroupSpecialOffset import MACRO, MISSING, SPACES

from .common import BUILT, PUSH, Uno

_WHITESPACE = 15  # the offset of line breaks and tabs, which came with LibreOffice 7.2
_REFERENCES = ("com.sun.star.sheet.SingleReference", "com.sun.star.sheet.ComplexReference")


class Slot(NamedTuple):
    """An argument's position in a call, which is all that a Basic function knows of its caller."""

    formula: str
    position: int
    argument_count: int


class Grammar:
    """What the operation codes of a document's tokens mean."""

    def __init__(self, document: Uno) -> None:
        mapper = document.createInstance("com.sun.star.sheet.FormulaOpCodeMapper")
        special = [each.Token.OpCode for each in mapper.getAvailableMappings(OOXML, SPECIAL)]
        self._macro, self._missing = special[MACRO], special[MISSING]
        self._blanks = {special[SPACES], *special[_WHITESPACE : _WHITESPACE + 1]}
        signs = (each.OpCode for each in mapper.getMappings(("(", ")", ",", "["), OOXML))
        self._open, self._close, self._separator, self._table = signs
        self._add_in = mapper.OpCodeExternal

    def can_be_set(self, tokens: Sequence[Uno]) -> bool:
        """Whether a formula survives being set as tokens. Items[Demand] and #N/A do not."""
        return not any(
            x.OpCode == self._table or (x.OpCode == PUSH and x.Data is None) for x in tokens
        )

    def hand_to_basic(self, tokens: Sequence[Uno]) -> bool:
        """Turn calls of our add-in functions into calls of Basic's, and say if there were any."""
        prefix = BUILT["service"] + "."
        ours = [x for x in tokens if x.OpCode == self._add_in and x.Data.startswith(prefix)]
        for token in ours:
            token.OpCode, token.Data = self._macro, token.Data[len(prefix) :]
        return bool(ours)

    def empty_places(self, tokens: Sequence[Uno]) -> Iterator[tuple[Slot, Uno]]:
        """Each argument of our calls that was left empty, with the token that marks it."""
        for place, argument in self._arguments(tokens):
            if [token.OpCode for token in argument] == [self._missing]:
                yield place, argument[0]

    def possible_zeros(self, tokens: Sequence[Uno]) -> Iterator[Slot]:
        """Each argument of our calls that could reach Basic as a true 0."""
        for place, argument in self._arguments(tokens):
            if len(argument) != 1 or not self._is_never_zero(argument[0]):
                yield place

    def _is_never_zero(self, token: Uno) -> bool:
        """A reference reaches Basic as a range, whatever it holds."""
        if token.OpCode != PUSH:
            return bool(token.OpCode == self._missing)
        if isinstance(token.Data, (str, float)):
            return token.Data != 0
        return getattr(token.Data, "typeName", "") in _REFERENCES

    def _arguments(self, tokens: Sequence[Uno]) -> Iterator[tuple[Slot, list[Uno]]]:
        """The tokens of each argument of each call to one of our Basic functions."""
        tokens = [token for token in tokens if token.OpCode not in self._blanks]
        for start, token in enumerate(tokens):
            if token.OpCode == self._macro and token.Data.upper() in BUILT["formulas"]:
                arguments = self._split(tokens[start + 2 :])
                for position, argument in enumerate(arguments):
                    yield Slot(token.Data.upper(), position, len(arguments)), argument

    def _split(self, tokens: Sequence[Uno]) -> list[list[Uno]]:
        """From just after a bracket that opens, to the one that closes it."""
        arguments: list[list[Uno]] = [[]]
        depth = 0
        for token in tokens:
            depth += (token.OpCode == self._open) - (token.OpCode == self._close)
            if depth < 0:
                break
            if depth == 0 and token.OpCode == self._separator:
                arguments.append([])
            else:
                arguments[-1].append(token)
        return arguments
