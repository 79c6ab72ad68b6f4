"""The Basic functions that stand beside the add-in's, under the same names."""

from lotsched_xl.hosts.formula_table import FORMULAS, Formula

MODULE = "LotschedFormulas"

# In VBA mode, Basic is given a reference as a range, and not as a copy of its values.
# An error that Basic does not trap opens a dialog, which hangs a LibreOffice with no screen.
_HEAD = """\
' The lotsched extension puts this module here while LibreOffice runs. Changes to it are lost.
Option VBASupport 1

' Apart, because a dot after a variable makes Basic refuse a number in it.
Private Function LotschedCells(vbaRange)
    Set LotschedCells = vbaRange.CellRange
End Function

Private Function LotschedGiven(Optional argument)
    If IsMissing(argument) Then
        LotschedGiven = Empty
    ElseIf TypeName(argument) = "Range" Then
        Set LotschedGiven = LotschedCells(argument)
    Else
        LotschedGiven = argument
    End If
End Function

Private Function LotschedAnswer(formula, given)
    Dim answer, table(), values, row As Long, column As Long
    answer = CreateUnoService("{service}").evaluate(formula, given)
    If Not IsArray(answer) Then
        LotschedAnswer = answer
        Exit Function
    End If
    ReDim table(UBound(answer), UBound(answer(0)))
    For row = 0 To UBound(answer)
        values = answer(row)
        For column = 0 To UBound(values)
            table(row, column) = values(column)
        Next
    Next
    LotschedAnswer = table
End Function
"""

# Calc shows an empty array as an error.
_FUNCTION = """
Function {name}({parameters})
    On Error GoTo Failed
    {name} = LotschedAnswer("{name}", Array({given}))
    Exit Function
Failed:
    {name} = Array()
End Function
"""


def basic_module(service: str) -> str:
    """`service` is the component that evaluates a formula."""
    return _HEAD.format(service=service) + "".join(map(_function, FORMULAS))


def _function(formula: Formula) -> str:
    # Names such as "time" and "change" are taken in Basic. The last catches one too many.
    names = [f"a{place}" for place in range(len(formula.arguments) + 1)]
    return _FUNCTION.format(
        name=formula.name,
        parameters=", ".join(f"Optional {name}" for name in names),
        given=", ".join(f"LotschedGiven({name})" for name in names),
    )
