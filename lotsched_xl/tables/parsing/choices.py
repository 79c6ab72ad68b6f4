"""Holding a typed value to its field's rule: a word from a list, or a number in a range."""

from lotsched_xl.problem.declarations import Rule
from lotsched_xl.tables.parsing.unit_words import TIMES, words_of


def read_choice(text: str, rule: Rule) -> str | None:
    """The one of the rule's choices that the text spells, if any. "Per wk" spells "week"."""
    words = " ".join(word for word in words_of(text) if word not in ("per", *"();"))
    spellings = {words or text.strip("\"'"), TIMES.get(words)}
    return next((key for key, others in rule.choices.items() if spellings & {key, *others}), None)


def why_not_allowed(rule: Rule, value: float | None = None, advice_for_zero: str = "") -> str:
    """The end of a sentence about a number that breaks a rule, or a word that is not a choice."""
    if value is None:
        return rule.complaint or f"must be {rule.words}."
    if value > rule.most:
        return rule.complaint or "is too large. Check it and its unit."
    return "must be a whole number." if value else f"must be above 0.{advice_for_zero}"
