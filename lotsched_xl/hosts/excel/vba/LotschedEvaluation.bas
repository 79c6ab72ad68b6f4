' The body of every LOTSCHED formula.
Option Explicit
Option Private Module

Private Const PAUSE_SECONDS As Double = 10

Private failedAt As Date

Public Function Evaluated(ByVal formulaName As String, ByVal given As Variant) As Variant
#If Mac Then
    Evaluated = CVErr(xlErrName)
#Else
    Dim sent As Variant, python As Object, answer As Variant
    ' Never left Empty, which a cell would show as 0.
    Evaluated = CVErr(xlErrNA)
    If IsInFunctionWizard() Then Exit Function
    On Error GoTo BadArgument
    sent = Prepared(given)
    Set python = StartedPython()
    If python Is Nothing Then Exit Function
    On Error GoTo Unanswered
    ' The parentheses pass copies, as pywin32 may write over what is passed by reference.
    answer = python.CallUDF("lotsched_xl.hosts.excel.udfs", (formulaName), (sent))
    Evaluated = answer
    If VarType(answer) = vbString Then
        If answer = "#VALUE!" Then Evaluated = CVErr(xlErrValue)
        If answer = "#NUM!" Then Evaluated = CVErr(xlErrNum)
    End If
    Exit Function
BadArgument:
    Evaluated = CVErr(xlErrValue)
Unanswered:
#End If
End Function

' Each argument's values, and then one JSON list that describes those that are ranges.
Private Function Prepared(ByRef given As Variant) As Variant
    Dim sent() As Variant, places As New Collection, area As Range, values As Variant
    Dim position As Long
    ReDim sent(0 To UBound(given) + 1)
    For position = 0 To UBound(given)
        If IsObject(given(position)) Then
            Set area = given(position)
            ' Value2 would give the first area alone.
            If area.Areas.Count > 1 Then Err.Raise 5
            Set area = Trimmed(area)
            values = ValuesOf(area)
            sent(position) = values
            places.Add "{" & Described(area, values) & "}"
        Else
            sent(position) = given(position)
            places.Add "{}"
        End If
    Next position
    sent(UBound(sent)) = Listed(places)
    Prepared = sent
End Function

' After a failure it waits a while, so that a sheet of formulas does not try once for each.
Private Function StartedPython() As Object
    If Abs(Now - failedAt) * 86400 < PAUSE_SECONDS Then Exit Function
    On Error GoTo Failed
    Set StartedPython = XLPy()
    Exit Function
Failed:
    failedAt = Now
End Function

' The wizard calls a formula on each key. xlwings tests the toolbar alone, but that is also
' disabled while a workbook opens, so the wizard's window must be there too.
#If Mac = 0 Then
Private Function IsInFunctionWizard() As Boolean
    On Error GoTo Unknown
    If Application.CommandBars("Standard").Controls(1).Enabled Then Exit Function
    IsInFunctionWizard = HasArgumentsDialog()
Unknown:
End Function
#End If
