Option Explicit

Private WithEvents Watched As Application

Private Sub Workbook_Open()
    Dim book As Workbook
    Set Watched = Application
    For Each book In Application.Workbooks
        Welcome book
    Next book
    OfferHelp
End Sub

Private Sub Watched_WorkbookOpen(ByVal Wb As Workbook)
    Welcome Wb
End Sub

Private Sub Watched_WorkbookActivate(ByVal Wb As Workbook)
    OfferHelp
End Sub
