' Native charts. One is added, given its series, and then its axes and labels, in that order,
' because a chart with no series has neither axes nor a legend.
Option Explicit
Option Private Module

' As in the charts that are written to a file: 404040.
Private Const TEXT_COLOUR As Long = 4210752

Public Sub AddChart(ByVal sheet As Worksheet, ByVal chartName As String, ByVal kind As Long, _
        ByVal corner As String, ByVal wide As Double, ByVal tall As Double, ByVal title As String)
    Dim holder As ChartObject
    Set holder = sheet.ChartObjects.Add(sheet.Range(corner).Left, sheet.Range(corner).Top, wide, tall)
    holder.Name = chartName
    holder.Placement = xlMove
    sheet.Shapes(chartName).AlternativeText = title
    ' Excel may have plotted the cells around the selection.
    Do While holder.Chart.SeriesCollection.Count > 0
        holder.Chart.SeriesCollection(1).Delete
    Loop
    holder.Chart.ChartType = kind
End Sub

' The mark is "bars", "line", "dashes" or "points". A colour below 0 is invisible.
Public Sub AddSeries(ByVal sheet As Worksheet, ByVal chartName As String, ByVal label As String, _
        ByVal dataTitle As String, ByVal xCells As String, ByVal yCells As String, _
        ByVal mark As String, ByVal colour As Long)
    Dim plotted As Series, source As Worksheet
    Set source = sheet.Parent.Worksheets(dataTitle)
    Set plotted = sheet.ChartObjects(chartName).Chart.SeriesCollection.NewSeries
    plotted.Values = source.Range(yCells)
    plotted.XValues = source.Range(xCells)
    ' As a text constant, so that an item called =A1 is not taken for a reference.
    plotted.Name = "=""" & Replace(label, """", """""") & """"
    If mark = "bars" Then
        PaintBars plotted, colour
    ElseIf mark = "points" And colour >= 0 Then
        PaintPoints plotted, colour
    Else
        PaintLine plotted, colour, mark = "dashes"
    End If
End Sub

' An end that is not a number is left to Excel.
Public Sub SetAxis(ByVal sheet As Worksheet, ByVal chartName As String, ByVal side As Long, _
        ByVal title As String, ByVal code As String, ByVal low As Variant, ByVal high As Variant, _
        ByVal gridColour As Long)
    Dim drawn As Chart, ruler As Axis
    Set drawn = sheet.ChartObjects(chartName).Chart
    Set ruler = drawn.Axes(side)
    ruler.HasTitle = title <> ""
    If title <> "" Then
        ruler.AxisTitle.Text = title
        SetFont ruler.AxisTitle.Font, 10, False
    End If
    SetFont ruler.TickLabels.Font, 9, False
    ruler.MajorTickMark = xlTickMarkNone
    If side = xlCategory And HasBars(drawn) Then
        ' Categories run downwards, which would put the other axis on top unless it crosses last.
        ruler.CategoryType = xlCategoryScale
        ruler.ReversePlotOrder = True
        ruler.Crosses = xlAxisCrossesMaximum
        ruler.TickLabelSpacing = 1
        ruler.TickLabelPosition = xlTickLabelPositionLow
        Exit Sub
    End If
    If Not HasBars(drawn) Then ruler.TickLabelPosition = xlTickLabelPositionLow
    ruler.HasMajorGridlines = True
    ruler.MajorGridlines.Border.Color = gridColour
    ruler.TickLabels.NumberFormatLocal = InLocalForm(sheet.Range("A2"), code)
    If VarType(low) <> vbString Then ruler.MinimumScale = low
    If VarType(high) <> vbString Then ruler.MaximumScale = high
End Sub

' `unlisted` numbers the series to leave out of the legend, the highest first.
Public Sub LabelChart(ByVal sheet As Worksheet, ByVal chartName As String, ByVal title As String, _
        ByVal showsLegend As Boolean, ByVal unlisted As String)
    Dim drawn As Chart, place As Variant
    Set drawn = sheet.ChartObjects(chartName).Chart
    drawn.PlotVisibleOnly = False
    drawn.HasTitle = True
    drawn.ChartTitle.Text = title
    SetFont drawn.ChartTitle.Font, 13, True
    If HasBars(drawn) Then
        drawn.ChartGroups(1).Overlap = 100
        drawn.ChartGroups(1).GapWidth = 45
    End If
    drawn.HasLegend = showsLegend
    If Not showsLegend Then Exit Sub
    drawn.Legend.Position = xlLegendPositionBottom
    ' A legend that has not been drawn yet may have no entries, and a spare one does no harm.
    On Error Resume Next
    For Each place In Split(unlisted, ",")
        drawn.Legend.LegendEntries(CLng(place)).Delete
    Next place
End Sub

' Known by its name or, after another program has renamed it, by the colour of its gridlines.
Public Function IsOurChart(ByVal holder As ChartObject, ByVal prefix As String, _
        ByVal gridColour As Long) As Boolean
    IsOurChart = InStr(holder.Name, prefix) = 1
    If IsOurChart Then Exit Function
    On Error GoTo HasNoGridlines
    IsOurChart = holder.Chart.Axes(xlValue).MajorGridlines.Border.Color = gridColour
HasNoGridlines:
End Function

Private Sub PaintBars(ByVal plotted As Series, ByVal colour As Long)
    plotted.InvertIfNegative = False
    plotted.Format.Line.Visible = msoFalse
    If colour < 0 Then
        plotted.Format.Fill.Visible = msoFalse
    Else
        plotted.Format.Fill.Solid
        plotted.Format.Fill.ForeColor.RGB = colour
    End If
End Sub

Private Sub PaintPoints(ByVal plotted As Series, ByVal colour As Long)
    plotted.Border.LineStyle = xlLineStyleNone
    plotted.MarkerStyle = xlMarkerStyleCircle
    plotted.MarkerSize = 9
    plotted.MarkerBackgroundColor = colour
    plotted.MarkerForegroundColor = colour
End Sub

Private Sub PaintLine(ByVal plotted As Series, ByVal colour As Long, ByVal isDashed As Boolean)
    plotted.MarkerStyle = xlMarkerStyleNone
    plotted.Format.Line.Visible = IIf(colour < 0, msoFalse, msoTrue)
    If colour < 0 Then Exit Sub
    plotted.Format.Line.ForeColor.RGB = colour
    plotted.Format.Line.Weight = IIf(isDashed, 1.5, 2.25)
    If isDashed Then plotted.Format.Line.DashStyle = msoLineDash
End Sub

Private Sub SetFont(ByVal letters As Object, ByVal points As Double, ByVal isBold As Boolean)
    letters.Size = points
    letters.Bold = isBold
    letters.Color = TEXT_COLOUR
End Sub

Private Function HasBars(ByVal drawn As Chart) As Boolean
    HasBars = drawn.ChartType = xlBarClustered Or drawn.ChartType = xlBarStacked
End Function

' A cell of text translates the format, since charts may not take it in English.
Private Function InLocalForm(ByVal cell As Range, ByVal code As String) As String
    cell.NumberFormat = code
    InLocalForm = cell.NumberFormatLocal
    cell.NumberFormat = "General"
End Function
