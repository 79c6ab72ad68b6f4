' What Python asks of Excel beyond cell values (see requests.py).
' VBA is the same on Windows and macOS, and takes number formats in English in every country.
Option Explicit
Option Private Module

' Returns JSON: the answer, or an object with the key "failure". It never shows a dialog.
Public Function LotschedRequest(ByVal request As String, ByVal bookName As String, _
        ByVal title As String, ParamArray parts() As Variant) As String
    Dim book As Workbook, details As Variant
    If IsCalledFromCell() Then Exit Function
    On Error GoTo Failed
    details = parts
    LotschedRequest = "null"
    If request = "new" Then
        Set book = Application.Workbooks.Add(CStr(details(0)))
        Welcome book
        LotschedRequest = Quoted(book.Name)
        Exit Function
    End If
    Set book = Application.Workbooks(bookName)
    Select Case request
        Case "survey": LotschedRequest = Surveyed(book)
        Case "describe": LotschedRequest = DescribedSheet(book.Worksheets(title), details(0))
        Case "add": AddSheet book, title
        Case "name": book.Names.Add CStr(details(0)), CStr(details(1))
        Case Else: ChangeSheet request, book.Worksheets(title), details
    End Select
    Exit Function
Failed:
    LotschedRequest = "{""failure"":" & Quoted(Err.Description) & "}"
End Function

Private Sub ChangeSheet(ByVal request As String, ByVal sheet As Worksheet, ByRef d As Variant)
    Select Case request
        Case "clear": ClearSheet sheet, d(0), d(1), d(2), d(3)
        Case "size": SizeCells sheet, d(0), d(1)
        Case "merge": MergeAreas sheet, d(0)
        Case "style"
            StyleCells sheet, d(0), d(1), d(2), d(3), d(4), d(5), d(6), d(7), d(8), d(9), d(10), d(11)
        Case "view": SetView sheet, d(0)
        Case "print": SetPrinting sheet, d(0), d(1)
        Case "chart": AddChart sheet, d(0), d(1), d(2), d(3), d(4), d(5)
        Case "series": AddSeries sheet, d(0), d(1), d(2), d(3), d(4), d(5), d(6)
        Case "axis": SetAxis sheet, d(0), d(1), d(2), d(3), d(4), d(5), d(6)
        Case "label": LabelChart sheet, d(0), d(1), d(2), d(3)
        Case "select": SelectCell sheet, d(0)
        Case "enter": Enter sheet.Range(CStr(d(0))), d(1)
        Case Else: Err.Raise 5, , "The add-in is out of date. Run: lotsched addin install"
    End Select
End Sub

' Chart sheets count too, since their titles are taken.
Private Function Surveyed(ByVal book As Workbook) As String
    Dim found As New Collection, ourNames As New Collection
    Dim sheet As Object, defined As Name, mark As Variant, height As Long
    For Each sheet In book.Sheets
        mark = ""
        If TypeName(sheet) = "Worksheet" Then
            If VarType(sheet.Range("A2").Value2) = vbString Then mark = sheet.Range("A2").Value2
            height = sheet.Rows.Count
        End If
        found.Add "[" & Quoted(sheet.Name) & "," & Truth(TypeName(sheet) = "Worksheet") & "," & _
            Truth(sheet.ProtectContents Or sheet.ProtectDrawingObjects) & "," & _
            Quoted(Left$(mark, 100)) & "]"
    Next sheet
    For Each defined In book.Names
        If UCase$(Left$(defined.Name, 3)) = "LS_" And InStr(defined.Name, "!") = 0 Then
            ourNames.Add Quoted(UCase$(defined.Name)) & ":" & Quoted(defined.RefersTo)
        End If
    Next defined
    mark = Listed(ourNames)
    Surveyed = "{""sheets"":" & Listed(found) & ",""names"":{" & Mid$(mark, 2, Len(mark) - 2) & _
        "},""path"":" & Quoted(book.FullName) & ",""rows"":" & height & _
        ",""is_locked"":" & Truth(book.ProtectStructure) & _
        ",""is_shared"":" & Truth(book.MultiUserEditing) & "}"
End Function

Private Function IsCalledFromCell() As Boolean
    On Error Resume Next
    IsCalledFromCell = TypeName(Application.Caller) = "Range"
End Function
