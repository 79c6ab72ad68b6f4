"""A declared field's hint and rule, as a cell's data validation."""

from typing import Any

from lotsched_xl.problem.declarations import InputField


def validation(title: str, field: InputField) -> dict[str, Any]:
    """XlsxWriter's options for a cell that shows the field's hint, and queries an unusual value."""
    options = {"validate": "any", "input_title": title, "input_message": field.hint}
    if not (field.is_figure or field.rule.choices):
        return options
    check, expected = _check(field)
    # A warning and not a stop, since the reader also takes text such as "45 min".
    message = f"This is usually {expected}. Keep it anyway?"
    return (
        options | check | {"error_type": "warning", "error_title": title, "error_message": message}
    )


def _check(field: InputField) -> tuple[dict[str, Any], str]:
    """The usual values, for XlsxWriter and in words."""
    rule = field.rule
    if choices := list(rule.usual_choices or rule.choices):
        return {"validate": "list", "source": choices}, f"one of: {' '.join(choices)}"
    if rule.usual_range:
        least, words = rule.usual_range
        limits = {"minimum": least, "maximum": f"{rule.most:g}"}
        return {"validate": "decimal", "criteria": "between", **limits}, words
    if rule.whole:
        least = int(rule.zero != "allowed")
        words = f"a whole number of {least} or more"
        return {"validate": "integer", "criteria": ">=", "value": least}, words
    if rule.zero == "allowed":
        return {"validate": "decimal", "criteria": ">=", "value": 0}, "a number of 0 or more"
    return {"validate": "decimal", "criteria": ">", "value": 0}, "a number above 0"
