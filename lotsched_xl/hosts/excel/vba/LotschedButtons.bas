' Hands a button's work to Python.
Option Explicit
Option Private Module

Public Sub LotschedPress(ByVal action As String, ByVal template As String)
    Dim bookName As String, reason As String
    If Not Application.ActiveWorkbook Is Nothing Then bookName = Application.ActiveWorkbook.Name
#If Mac Then
    On Error GoTo Failed
    ' This returns at once, since Python cannot talk to Excel while VBA waits.
    AppleScriptTask "lotsched.applescript", "press", action & vbLf & bookName & vbLf & template
    Exit Sub
Failed:
    reason = Err.Description
#Else
    Dim hadAlerts As Boolean, hadEvents As Boolean, oldMode As Long
    hadAlerts = Application.DisplayAlerts
    hadEvents = Application.EnableEvents
    If bookName <> "" Then oldMode = Application.Calculation
    On Error GoTo Failed
    ' Otherwise a long search raises "Excel is waiting for another application".
    Application.DisplayAlerts = False
    Application.StatusBar = "lotsched: starting"
    XLPy.CallUDF "lotsched_xl.hosts.excel.server", "pressed", _
        Array(Application, action, bookName, template)
    Application.DisplayAlerts = hadAlerts
    Exit Sub
Failed:
    ' Python puts all this back itself, unless it has died.
    reason = Err.Description
    Application.DisplayAlerts = hadAlerts
    Application.EnableEvents = hadEvents
    Application.ScreenUpdating = True
    Application.StatusBar = False
    If bookName <> "" Then Application.Calculation = oldMode
#End If
    MsgBox "Python did not answer. Run ""lotsched addin doctor"" in a terminal to find out why." & _
        vbLf & vbLf & reason, vbExclamation, "lotsched"
End Sub

Public Sub LotschedReportFromTemplate(ByVal control As IRibbonControl)
    Dim chosen As Variant
#If Mac Then
    chosen = Application.GetOpenFilename()
#Else
    chosen = Application.GetOpenFilename("Report templates,*.xlsx;*.xlsm;*.xltx;*.xltm")
#End If
    If VarType(chosen) = vbString Then LotschedPress "report", chosen
End Sub
