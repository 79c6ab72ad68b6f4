' What is done as a workbook opens: its stored LOTSCHED formulas are tied to this add-in.
Option Explicit
Option Private Module

Private hasOfferedHelp As Boolean

Public Sub Welcome(ByVal book As Workbook)
#If Mac = 0 Then
    Dim sheet As Worksheet, wasSaved As Boolean, hadEvents As Boolean, isLinked As Boolean
    ' Nothing here may stop a workbook from opening, as when it is just leaving Protected View.
    On Error GoTo NotReady
    If book.IsAddin Then Exit Sub
    wasSaved = book.Saved
    hadEvents = Application.EnableEvents
    Application.EnableEvents = False
    On Error Resume Next
    isLinked = Relinked(book)
    For Each sheet In book.Worksheets
        If Not sheet.ProtectContents Then EnterAgain sheet, isLinked
    Next sheet
    book.Saved = wasSaved
    Application.EnableEvents = hadEvents
NotReady:
#End If
End Sub

' Excel takes help only while a workbook is open, and may refuse it for a hidden add-in.
Public Sub OfferHelp()
#If Mac = 0 Then
    Dim shown As Workbook, wasUpdating As Boolean
    If hasOfferedHelp Or Application.ActiveWorkbook Is Nothing Then Exit Sub
    hasOfferedHelp = True
    On Error Resume Next
    DescribeFormulas
    If Err.Number <> 0 Then
        Set shown = Application.ActiveWorkbook
        wasUpdating = Application.ScreenUpdating
        Application.ScreenUpdating = False
        ThisWorkbook.IsAddin = False
        DescribeFormulas
        ThisWorkbook.IsAddin = True
        shown.Activate
        Application.ScreenUpdating = wasUpdating
    End If
    ThisWorkbook.Saved = True
#End If
End Sub

' Late bound, because Excel before 2021 has no Formula2. With Formula, a table would not spill.
Public Sub Enter(ByVal cell As Object, ByVal text As String)
    If CanSpill(cell) Then
        cell.Formula2 = text
    Else
        cell.Formula = text
    End If
End Sub

' Excel saves a formula with the path of its add-in, which differs from one user to the next.
Private Function Relinked(ByVal book As Workbook) As Boolean
    Dim links As Variant, link As Variant
    links = book.LinkSources(xlExcelLinks)
    If Not IsArray(links) Then Exit Function
    For Each link In links
        If LCase$(link) Like "*[\/]lotsched.xlam" Or LCase$(link) = "lotsched.xlam" Then
            If LCase$(link) <> LCase$(ThisWorkbook.FullName) Then
                book.ChangeLink link, ThisWorkbook.FullName, xlLinkTypeExcelLinks
            End If
            Relinked = True
        End If
    Next link
End Function

' Other programs save the bare name, which Excel may not look up until it is entered again.
Private Sub EnterAgain(ByVal sheet As Worksheet, ByVal isLinked As Boolean)
    Dim cell As Range
    For Each cell In OurCells(sheet)
        If cell.HasFormula Then
            If Not isLinked Or IsUnanswered(cell) Then EnterCellAgain cell
        End If
    Next cell
End Sub

Private Sub EnterCellAgain(ByVal cell As Object)
    On Error Resume Next
    ' In a cell that has since been formatted as text, the formula would become text.
    If cell.NumberFormat = "@" Then Exit Sub
    If cell.HasArray Then
        If cell.Address = cell.CurrentArray.Cells(1, 1).Address Then
            cell.CurrentArray.FormulaArray = Bare(cell.FormulaArray)
        End If
    ElseIf CanSpill(cell) Then
        cell.Formula2 = Bare(cell.Formula2)
    Else
        cell.Formula = Bare(cell.Formula)
    End If
End Sub

' Without what Excel or Calc may put before a name that it does not know.
Private Function Bare(ByVal text As String) As String
    Bare = Replace(text, "_xludf.LOTSCHED", "LOTSCHED", 1, -1, vbTextCompare)
    Bare = Replace(Bare, "LOTSCHED.CALC.LOTSCHED_", "LOTSCHED_", 1, -1, vbTextCompare)
End Function

Private Function OurCells(ByVal sheet As Worksheet) As Collection
    Dim found As New Collection, cell As Range, firstPlace As String
    Set OurCells = found
    Set cell = sheet.Cells.Find("LOTSCHED_", , xlFormulas, xlPart, xlByRows, xlNext, False)
    Do Until cell Is Nothing
        If cell.Address = firstPlace Then Exit Do
        If firstPlace = "" Then firstPlace = cell.Address
        found.Add cell
        Set cell = sheet.Cells.FindNext(cell)
    Loop
    ' The Find dialog remembers the last search, so leave it empty.
    Set cell = sheet.Range("A1:A2").Find("")
End Function

' Saved without the add-in, or while Python could not be reached.
Private Function IsUnanswered(ByVal cell As Range) As Boolean
    If Not IsError(cell.Value2) Then Exit Function
    IsUnanswered = CLng(cell.Value2) = xlErrName Or CLng(cell.Value2) = xlErrNA
End Function

Private Function CanSpill(ByVal cell As Object) As Boolean
    On Error Resume Next
    CanSpill = VarType(cell.Formula2) = vbString
End Function
