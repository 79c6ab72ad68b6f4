' What Value2 does not say of a range: its place, number formats, merged cells and sums.
' Descriptions are JSON with the fields of hosts/ranges.py, so rows and columns count from 0.
Option Explicit
Option Private Module

Private Const MOST_UNTRIMMED_ROWS As Long = 2000
Private Const MOST_UNTRIMMED_COLUMNS As Long = 256

' Cuts the empty end off whole columns and rows. UsedRange will not do: formats inflate it.
Public Function Trimmed(ByVal area As Range) As Range
    Dim height As Long, breadth As Long
    height = area.Rows.Count
    breadth = area.Columns.Count
    If height > MOST_UNTRIMMED_ROWS Then height = FilledLength(area, True)
    If breadth > MOST_UNTRIMMED_COLUMNS Then breadth = FilledLength(area, False)
    Set Trimmed = area.Resize(height, breadth)
End Function

' Value2, unlike Value, does not round currency. One cell also gives a table.
Public Function ValuesOf(ByVal area As Range) As Variant
    ValuesOf = AsTable(area.Value2)
End Function

' The members of a JSON object, without its braces.
Public Function Described(ByVal area As Range, ByRef values As Variant) As String
    Dim formats As New Collection, merges As New Collection, sums As New Collection
    Dim across As Long, part As Range
    For across = 1 To FilledLength(area, False)
        Set part = area.Cells(1, across).Resize(area.Rows.Count, 1)
        If Application.WorksheetFunction.Count(part) > 0 Then
            AddFormats formats, area, values, across, 1, area.Rows.Count
            AddSums sums, part
        End If
    Next across
    AddMerges merges, area
    Described = """sheet"":" & Quoted(area.Worksheet.Name) & _
        ",""first_row"":" & (area.Row - 1) & ",""first_column"":" & (area.Column - 1) & _
        ",""formats"":" & Listed(formats) & ",""merged"":" & Listed(merges) & _
        ",""formulas"":" & Listed(sums)
End Function

' For the buttons. It lists the error cells, which AppleScript would hand over as blanks.
Public Function DescribedSheet(ByVal sheet As Worksheet, ByVal mostCells As Double) As String
    Dim hiddenRows As New Collection, errorCells As New Collection, tables As New Collection
    Dim area As Range, table As ListObject, defined As Name, values As Variant
    Dim down As Long, across As Long, above As Long, beside As Long
    Set area = Trimmed(sheet.UsedRange)
    If CDbl(area.Rows.Count) * area.Columns.Count > mostCells Then
        DescribedSheet = "null"
        Exit Function
    End If
    values = ValuesOf(area)
    above = area.Row - 2
    beside = area.Column - 2
    For down = 1 To UBound(values, 1)
        If area.Cells(down, 1).EntireRow.Hidden Then hiddenRows.Add CStr(above + down)
        For across = 1 To UBound(values, 2)
            If IsError(values(down, across)) Then
                errorCells.Add "[" & (above + down) & "," & (beside + across) & "," & _
                    CLng(values(down, across)) & "]"
            End If
        Next across
    Next down
    For Each table In sheet.ListObjects
        tables.Add "[" & Corners(table.Range) & "," & Quoted(table.Name) & "]"
    Next table
    For Each defined In sheet.Parent.Names
        AddNamedRange tables, defined, sheet
    Next defined
    DescribedSheet = "{" & Described(area, values) & ",""area"":[" & Corners(area) & "]" & _
        ",""hidden"":" & Truth(sheet.Visible <> xlSheetVisible) & _
        ",""date_offset"":" & IIf(sheet.Parent.Date1904, "1462", "0") & _
        ",""hidden_rows"":" & Listed(hiddenRows) & ",""errors"":" & Listed(errorCells) & _
        ",""tables"":" & Listed(tables) & "}"
End Function

Public Function Quoted(ByVal text As String) As String
    Quoted = """" & Replace(Replace(text, "\", "\\"), """", "\""") & """"
End Function

Public Function Truth(ByVal isTrue As Boolean) As String
    Truth = IIf(isTrue, "true", "false")
End Function

Public Function Listed(ByVal entries As Collection) As String
    Dim texts() As String, entry As Variant, place As Long
    Listed = "[]"
    If entries.Count = 0 Then Exit Function
    ReDim texts(0 To entries.Count - 1)
    For Each entry In entries
        texts(place) = entry
        place = place + 1
    Next entry
    Listed = "[" & Join(texts, ",") & "]"
End Function

' How many rows, or columns, it takes to hold every filled cell. Found by halving.
Private Function FilledLength(ByVal area As Range, ByVal downwards As Boolean) As Long
    Dim low As Long, high As Long, middle As Long, rest As Range
    low = 1
    high = IIf(downwards, area.Rows.Count, area.Columns.Count)
    Do While low < high
        middle = (low + high) \ 2
        If downwards Then
            Set rest = area.Cells(middle + 1, 1).Resize(high - middle, area.Columns.Count)
        Else
            Set rest = area.Cells(1, middle + 1).Resize(area.Rows.Count, high - middle)
        End If
        If Application.WorksheetFunction.CountA(rest) = 0 Then
            high = middle
        Else
            low = middle + 1
        End If
    Loop
    FilledLength = low
End Function

' NumberFormat is Null where cells differ, so a column of like numbers takes one question.
Private Sub AddFormats(ByVal found As Collection, ByVal area As Range, ByRef values As Variant, _
        ByVal across As Long, ByVal first As Long, ByVal last As Long)
    Dim part As Range, code As Variant
    Do While VarType(values(first, across)) <> vbDouble
        If first = last Then Exit Sub
        first = first + 1
    Loop
    Do While VarType(values(last, across)) <> vbDouble
        last = last - 1
    Loop
    Set part = area.Cells(first, across).Resize(last - first + 1, 1)
    code = part.NumberFormat
    If IsNull(code) Then
        AddFormats found, area, values, across, first, (first + last) \ 2
        AddFormats found, area, values, across, (first + last) \ 2 + 1, last
    ElseIf code <> "General" Then
        found.Add "[" & Corners(part) & "," & Quoted(code) & "]"
    End If
End Sub

Private Sub AddSums(ByVal found As Collection, ByVal part As Range)
    Dim formulas As Variant, text As String, down As Long
    If IsNowhere(part.HasFormula) Then Exit Sub
    formulas = AsTable(part.Formula)
    For down = 1 To UBound(formulas, 1)
        text = formulas(down, 1)
        If Left$(text, 1) = "=" Then
            If InStr(text, "SUM(") + InStr(text, "SUBTOTAL(") + InStr(text, "AGGREGATE(") + _
                    InStr(text, "AVERAGE(") > 0 Then
                found.Add "[" & (part.Row + down - 2) & "," & (part.Column - 1) & "," & _
                    Quoted(text) & "]"
            End If
        End If
    Next down
End Sub

Private Sub AddMerges(ByVal found As Collection, ByVal part As Range)
    Dim cell As Range, half As Long
    If IsNowhere(part.MergeCells) Then Exit Sub
    half = part.Rows.Count \ 2
    If half > 0 Then
        AddMerges found, part.Resize(half, part.Columns.Count)
        AddMerges found, part.Cells(half + 1, 1).Resize(part.Rows.Count - half, part.Columns.Count)
        Exit Sub
    End If
    For Each cell In part.Cells
        If cell.MergeCells Then
            If cell.MergeArea.Row = cell.Row And cell.MergeArea.Column = cell.Column Then
                found.Add "[" & Corners(cell.MergeArea) & "]"
            End If
        End If
    Next cell
End Sub

Private Sub AddNamedRange(ByVal found As Collection, ByVal defined As Name, ByVal sheet As Worksheet)
    Dim named As Range
    On Error GoTo NotARange
    Set named = defined.RefersToRange
    If named.Worksheet.Name = sheet.Name And named.Areas.Count = 1 Then
        found.Add "[" & Corners(named) & "," & _
            Quoted(Mid$(defined.Name, InStrRev(defined.Name, "!") + 1)) & "]"
    End If
NotARange:
End Sub

' For a property that is True of all cells, False of all, or Null.
Private Function IsNowhere(ByVal state As Variant) As Boolean
    If Not IsNull(state) Then IsNowhere = Not state
End Function

Private Function Corners(ByVal part As Range) As String
    Corners = (part.Row - 1) & "," & (part.Column - 1) & "," & _
        (part.Row + part.Rows.Count - 2) & "," & (part.Column + part.Columns.Count - 2)
End Function

Private Function AsTable(ByVal contents As Variant) As Variant
    Dim lone(1 To 1, 1 To 1) As Variant
    If IsArray(contents) Then
        AsTable = contents
    Else
        lone(1, 1) = contents
        AsTable = lone
    End If
End Function
