' What only Windows can tell.
Option Explicit
Option Private Module

#If Mac = 0 Then
Private Declare PtrSafe Function FindWindowExA Lib "user32" (ByVal parent As LongPtr, _
    ByVal after As LongPtr, ByVal className As String, ByVal title As String) As LongPtr

' Excel's older dialogs share one class. Function Arguments has edit boxes and a scroll bar.
Public Function HasArgumentsDialog() As Boolean
    Dim dialog As LongPtr
    dialog = FindWindowExA(0, 0, "bosa_sdm_XL9", vbNullString)
    If dialog = 0 Then Exit Function
    HasArgumentsDialog = FindWindowExA(dialog, 0, "EDTBX", vbNullString) <> 0 And _
        FindWindowExA(dialog, 0, "ScrollBar", vbNullString) <> 0
End Function
#End If
