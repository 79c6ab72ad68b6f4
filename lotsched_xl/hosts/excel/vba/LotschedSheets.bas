' The look of a result sheet. Lists come as text, separated by commas, and are read with Val,
' which ignores the country's decimal mark. A colour below 0 is none.
Option Explicit
Option Private Module

Public Sub AddSheet(ByVal book As Workbook, ByVal title As String)
    Dim sheet As Worksheet
    Set sheet = book.Worksheets.Add(After:=book.Sheets(book.Sheets.Count), Count:=1)
    sheet.Name = title
End Sub

' The sheet itself stays, so formulas that point at it survive, as do the user's own drawings.
' It is signed at once, so that it is still known as ours if Solve gets no further.
Public Sub ClearSheet(ByVal sheet As Worksheet, ByVal signed As String, _
        ByVal signature As String, ByVal chartPrefix As String, ByVal gridColour As Long)
    Dim place As Long
    ' Selecting it also ends any grouping of sheets, under which no chart can be added.
    SelectCell sheet, "A1"
    For place = sheet.ListObjects.Count To 1 Step -1
        sheet.ListObjects(place).Unlist
    Next place
    ' Under a filter, a block of values would land in the wrong rows.
    If sheet.FilterMode Then sheet.ShowAllData
    sheet.AutoFilterMode = False
    sheet.UsedRange.UnMerge
    sheet.UsedRange.ClearContents
    sheet.Range(signed).Value2 = signature
    sheet.Cells.ClearFormats
    For place = sheet.ChartObjects.Count To 1 Step -1
        If IsOurChart(sheet.ChartObjects(place), chartPrefix, gridColour) Then
            sheet.ChartObjects(place).Delete
        End If
    Next place
End Sub

' Widths are from column A. Heights are pairs of a row and its points.
Public Sub SizeCells(ByVal sheet As Worksheet, ByVal widths As String, ByVal heights As String)
    Dim figures() As String, place As Long
    sheet.UsedRange.EntireRow.Hidden = False
    sheet.Cells.RowHeight = 15
    figures = Split(widths, ",")
    For place = 0 To UBound(figures)
        sheet.Columns(place + 1).ColumnWidth = Val(figures(place))
    Next place
    figures = Split(heights, ",")
    For place = 0 To UBound(figures) Step 2
        sheet.Rows(CLng(figures(place))).RowHeight = Val(figures(place + 1))
    Next place
End Sub

Public Sub MergeAreas(ByVal sheet As Worksheet, ByVal addresses As String)
    Dim place As Variant
    For Each place In Split(addresses, ",")
        sheet.Range(CStr(place)).Merge
    Next place
End Sub

Public Sub StyleCells(ByVal sheet As Worksheet, ByVal addresses As String, ByVal code As String, _
        ByVal typeface As String, ByVal points As Double, ByVal isBold As Boolean, _
        ByVal isItalic As Boolean, ByVal colour As Long, ByVal fillColour As Long, _
        ByVal across As Long, ByVal down As Long, ByVal wraps As Boolean, ByVal ruleColour As Long)
    Dim place As Variant, area As Range
    For Each place In Split(addresses, ",")
        Set area = sheet.Range(CStr(place))
        area.NumberFormat = code
        area.Font.Name = typeface
        area.Font.Size = points
        area.Font.Bold = isBold
        area.Font.Italic = isItalic
        area.Font.Color = colour
        area.HorizontalAlignment = across
        area.VerticalAlignment = down
        area.WrapText = wraps
        If fillColour >= 0 Then area.Interior.Color = fillColour
        If ruleColour >= 0 Then
            DrawRule area.Borders(xlEdgeBottom), ruleColour
            If area.Rows.Count > 1 Then DrawRule area.Borders(xlInsideHorizontal), ruleColour
        End If
    Next place
End Sub

' These belong to the window, so a sheet that the user has hidden keeps what it had.
Public Sub SetView(ByVal sheet As Worksheet, ByVal frozenRows As Long)
    If sheet.Visible <> xlSheetVisible Then Exit Sub
    SelectCell sheet, "A1"
    With Application.ActiveWindow
        .DisplayGridlines = False
        ' Page Layout view cannot freeze panes.
        If .View = xlPageLayoutView Then Exit Sub
        .FreezePanes = False
        .Split = False
        .ScrollRow = 1
        .ScrollColumn = 1
        .SplitColumn = 0
        .SplitRow = frozenRows
        If frozenRows > 0 Then .FreezePanes = True
    End With
End Sub

Public Sub SetPrinting(ByVal sheet As Worksheet, ByVal printed As String, _
        ByVal repeatedRows As String)
    ' Excel refuses all of this on a machine with no printer.
    On Error Resume Next
    With sheet.PageSetup
        .Orientation = xlLandscape
        .Zoom = False
        .FitToPagesWide = 1
        .FitToPagesTall = False
        .PrintArea = printed
        .PrintTitleRows = repeatedRows
    End With
    sheet.ResetAllPageBreaks
End Sub

Public Sub SelectCell(ByVal sheet As Worksheet, ByVal place As String)
    If sheet.Visible <> xlSheetVisible Then Exit Sub
    sheet.Parent.Activate
    sheet.Select
    sheet.Range(place).Select
End Sub

Private Sub DrawRule(ByVal edge As Border, ByVal colour As Long)
    edge.LineStyle = xlContinuous
    edge.Weight = xlThin
    edge.Color = colour
End Sub
