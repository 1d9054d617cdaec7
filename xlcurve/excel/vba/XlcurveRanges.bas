' What Excel knows about a formula's arguments and about the cell that called it.
Option Explicit
Option Private Module

' A range with more rows or columns than this is cut to the part that holds data.
' Smaller ones keep their shape, which is the shape of the result.
Private Const LARGE As Long = 10000

' The arguments with each range replaced by its values. xlwings recognises an omitted one.
' in1904 is set if the formula or one of its ranges is in a 1904-date workbook.
Public Function ArgumentValues(ByRef args As Variant, ByRef in1904 As Boolean) As Variant
    Dim plain() As Variant, i As Long

    If TypeName(Application.Caller) = "Range" Then in1904 = Application.Caller.Worksheet.Parent.Date1904
    ReDim plain(LBound(args) To UBound(args))
    For i = LBound(args) To UBound(args)
        If TypeName(args(i)) = "Range" Then
            plain(i) = RangeValues(args(i), in1904)
        ElseIf IsObject(args(i)) Then
            XlcurveFail "Argument " & (i + 1) & " is not a value or a range. Give it cells."
        Else
            plain(i) = args(i)
        End If
    Next i
    ArgumentValues = plain
End Function

Private Function RangeValues(ByVal area As Object, ByRef in1904 As Boolean) As Variant
    ' Value2 would silently give the first block alone.
    If area.Areas.Count > 1 Then
        XlcurveFail "The range " & Left$(area.Address(False, False), 100) & " is in several pieces. Use one block of cells."
    End If
    If area.Rows.Count > LARGE Or area.Columns.Count > LARGE Then Set area = Trimmed(area)
    If area.CountLarge > XLCURVE_CELL_LIMIT Then
        XlcurveFail "The range " & area.Address(False, False) & " is over the limit of " & _
            XLCURVE_CELL_LIMIT & " cells. Select only the data."
    End If

    ' Value would round a cell that is formatted as currency to four decimals.
    If area.Worksheet.Parent.Date1904 Then
        in1904 = True
        RangeValues = WithDates(area.Value2, area.Value)
    Else
        RangeValues = area.Value2
    End If
End Function

' Python counts serials from 1900, so the date cells of a 1904 workbook go as dates.
Private Function WithDates(ByVal exact As Variant, ByVal shown As Variant) As Variant
    Dim r As Long, c As Long

    If IsArray(exact) Then
        For r = 1 To UBound(exact, 1)
            For c = 1 To UBound(exact, 2)
                If VarType(shown(r, c)) = vbDate Then exact(r, c) = shown(r, c)
            Next c
        Next r
    ElseIf VarType(shown) = vbDate Then
        exact = shown
    End If
    WithDates = exact
End Function

' Cuts at the end of the sheet's used range, so that two columns of a sheet stay equally long.
Private Function Trimmed(ByVal area As Object) As Object
    Dim used As Object, rowCount As Long, columnCount As Long

    Set used = area.Worksheet.UsedRange
    rowCount = area.Rows.Count
    columnCount = area.Columns.Count
    If columnCount > LARGE Then columnCount = Clamped(used.Column + used.Columns.Count - area.Column, columnCount)
    If rowCount > LARGE Then rowCount = Clamped(used.Row + used.Rows.Count - area.Row, rowCount)
    If rowCount > LARGE Then rowCount = FilledRows(area.Resize(rowCount, columnCount))
    Set Trimmed = area.Resize(rowCount, columnCount)
End Function

Private Function Clamped(ByVal wanted As Long, ByVal most As Long) As Long
    Clamped = wanted
    If wanted > most Then Clamped = most
    If wanted < 1 Then Clamped = 1
End Function

' A stray format can stretch the used range to the last row: bisect for the last row with content.
Private Function FilledRows(ByVal area As Object) As Long
    Dim low As Long, high As Long, middle As Long

    low = LARGE
    high = area.Rows.Count
    Do While low < high
        middle = (low + high) \ 2
        If Application.WorksheetFunction.CountA(area.Cells(middle + 1, 1).Resize(high - middle, area.Columns.Count)) = 0 Then
            high = middle
        Else
            low = middle + 1
        End If
    Loop
    FilledRows = high
End Function

' Whether an argument is a single value that is not blank.
Public Function IsOneValue(Optional ByRef argument As Variant) As Boolean
    If TypeName(argument) = "Range" Then
        IsOneValue = IsOneCell(argument)
    ElseIf VarType(argument) = vbString Then
        IsOneValue = (argument <> "")
    Else
        IsOneValue = Not (IsArray(argument) Or IsEmpty(argument) Or IsMissing(argument))
    End If
End Function

Public Function HasManyCells(Optional ByRef argument As Variant) As Boolean
    If TypeName(argument) = "Range" Then
        HasManyCells = IsBlock(argument)
    Else
        HasManyCells = IsArray(argument)
    End If
End Function

Private Function IsOneCell(ByVal area As Object) As Boolean
    If Not IsBlock(area) Then IsOneCell = Not IsEmpty(area.Value)
End Function

Private Function IsBlock(ByVal area As Object) As Boolean
    IsBlock = (area.Rows.Count > 1 Or area.Columns.Count > 1)
End Function

' Excel greys its commands out while the wizard is open, but also while it opens a workbook.
' So a cell that already holds a formula is always calculated: only one being entered waits.
Public Function InFunctionWizard() As Boolean
    On Error GoTo unknown
    If TypeName(Application.Caller) <> "Range" Then Exit Function
    If Application.Caller.Cells(1, 1).HasFormula Then Exit Function
    InFunctionWizard = Not Application.CommandBars("Standard").Controls(1).Enabled
unknown:
End Function

' Whether the caller is a Ctrl+Shift+Enter block whose whole formula is this one call, and its size.
' A call inside a larger formula must keep its own shape.
Public Function FillsArrayFormula(ByVal formulaName As String, ByRef rowCount As Long, ByRef columnCount As Long) As Boolean
    Dim block As Object

    On Error GoTo unknown
    If TypeName(Application.Caller) <> "Range" Then Exit Function
    Set block = Application.Caller
    rowCount = block.Rows.Count
    columnCount = block.Columns.Count
    If rowCount > 1 Or columnCount > 1 Then FillsArrayFormula = IsOneCall(block.Cells(1, 1).Formula, formulaName)
unknown:
End Function

Private Function IsOneCall(ByVal written As String, ByVal formulaName As String) As Boolean
    Dim opening As String, letter As String, quoted As Boolean, depth As Long, i As Long

    opening = "=" & formulaName & "("
    If StrComp(Left$(written, Len(opening)), opening, vbTextCompare) <> 0 Then Exit Function
    If InStr(Len(opening), written, formulaName & "(", vbTextCompare) > 0 Then Exit Function
    For i = Len(opening) To Len(written)
        letter = Mid$(written, i, 1)
        If letter = """" Then quoted = Not quoted
        If letter = "(" And Not quoted Then depth = depth + 1
        If letter = ")" And Not quoted Then depth = depth - 1
        If depth = 0 Then Exit For
    Next i
    IsOneCall = (i = Len(written))
End Function
