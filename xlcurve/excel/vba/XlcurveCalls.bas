' The two ways into Python: XlcurveCell for worksheet formulas, XlcurveCall for macros.
Option Explicit
Option Private Module

Public Const XLCURVE_FAILURE As String = "#XLCURVE! "

' What XlcurveCell's sizedBy may hold instead of an argument's position.
Public Const XLCURVE_ONE_CELL As Long = -1
Public Const XLCURVE_MANY_CELLS As Long = -2

' Excel turns a whole array into #VALUE! if one of its texts is longer than this.
Private Const ARRAY_TEXT_LENGTH As Long = 255
Private Const ERROR_NA As Long = 2042

' The result of a formula, or the reason why there is none.
' sizedBy is the position in args of the argument whose shape the result has.
' If that one is a single value, the result has the shape of the one at pairedWith, if given.
Public Function XlcurveCell(ByVal formulaName As String, ByVal args As Variant, ByVal sizedBy As Long, Optional ByVal pairedWith As Long = -1) As Variant
    Dim result As Variant, problem As String

    ' The wizard calls on each keystroke. Excel calls once more when the formula is entered.
    If InFunctionWizard() Then
        result = FailureCells(XLCURVE_FAILURE & "Not calculated until you click OK.", WouldHaveManyCells(args, sizedBy, pairedWith))
        XlcurveCell = result
        Exit Function
    End If

    If TrySend(formulaName, args, result, problem) Then
        problem = FailureIn(result)
        If problem = "" Then
            XlcurveCell = FittedToCaller(formulaName, result, "")
            Exit Function
        End If
        result = FailureCells(problem, IsArray(result))
    Else
        result = FailureCells(problem, WouldHaveManyCells(args, sizedBy, pairedWith))
    End If
    XlcurveCell = FittedToCaller(formulaName, result, CVErr(ERROR_NA))
End Function

' The result of a Python function as a 1-based table. A failure is raised, with its text.
Public Function XlcurveCall(ByVal functionName As String, ByVal args As Variant) As Variant
    Dim result As Variant, problem As String

    If TrySend(functionName, args, result, problem) Then problem = FailureIn(result)
    If problem <> "" Then Err.Raise 1000, "xlcurve", problem
    XlcurveCall = PaddedTable(result, 1, 1, "")
End Function

Public Sub XlcurveFail(ByVal message As String)
    Err.Raise 1000, "xlcurve", XLCURVE_FAILURE & message
End Sub

Private Function TrySend(ByVal functionName As String, ByRef args As Variant, ByRef result As Variant, ByRef problem As String) As Boolean
    On Error GoTo failed
    result = SendToPython(functionName, args)
    TrySend = True
    Exit Function
failed:
    problem = Err.Description
    If Left$(problem, Len(XLCURVE_FAILURE)) <> XLCURVE_FAILURE Then
        problem = XLCURVE_FAILURE & "Excel could not pass the call to Python (" & _
            Left$(problem, 100) & "). At a command prompt, run: xlcurve doctor"
    End If
End Function

' The failure text that a result starts with, or "".
Private Function FailureIn(ByRef result As Variant) As String
    Dim first As Variant
    first = ItemAt(result, DimensionCount(result), 1, 1)
    If VarType(first) <> vbString Then Exit Function
    If Left$(first, Len(XLCURVE_FAILURE)) = XLCURVE_FAILURE Then FailureIn = first
End Function

' The text, with #N/A under it so that a SUM cannot read it as 0, then the rest of a long text.
Private Function FailureCells(ByVal message As String, ByVal manyCells As Boolean) As Variant
    Dim column() As Variant, cut As Long

    If Not manyCells Then
        FailureCells = message
        Exit Function
    End If
    If Len(message) <= ARRAY_TEXT_LENGTH Then
        ReDim column(1 To 2, 1 To 1)
        column(1, 1) = message
    Else
        ReDim column(1 To 3, 1 To 1)
        cut = InStrRev(message, " ", ARRAY_TEXT_LENGTH - 3)
        column(1, 1) = Left$(message, cut) & "..."
        ' The remedy comes last, so a text too long for two cells loses its middle.
        column(3, 1) = "... " & Right$(Mid$(message, cut + 1), ARRAY_TEXT_LENGTH - 4)
    End If
    column(2, 1) = CVErr(ERROR_NA)
    FailureCells = column
End Function

Private Function WouldHaveManyCells(ByRef args As Variant, ByVal sizedBy As Long, ByVal pairedWith As Long) As Boolean
    If sizedBy < 0 Then
        WouldHaveManyCells = (sizedBy = XLCURVE_MANY_CELLS)
    ElseIf Not IsOneValue(args(sizedBy)) Then
        WouldHaveManyCells = True
    ElseIf pairedWith >= 0 Then
        WouldHaveManyCells = HasManyCells(args(pairedWith))
    End If
End Function

' In a Ctrl+Shift+Enter formula Excel repeats a result that is one cell wide or high
' across the spare cells, where it would pass for more results.
Private Function FittedToCaller(ByVal formulaName As String, ByRef result As Variant, ByVal spare As Variant) As Variant
    Dim rowCount As Long, columnCount As Long

    FittedToCaller = result
    If Not FillsArrayFormula(formulaName, rowCount, columnCount) Then Exit Function
    If VarType(result) = vbString Then
        If Len(result) > ARRAY_TEXT_LENGTH Then Exit Function
    End If
    FittedToCaller = PaddedTable(result, rowCount, columnCount, spare)
End Function

' A value, a row or a table as a 1-based table of at least the given size.
Private Function PaddedTable(ByRef source As Variant, ByVal rowCount As Long, ByVal columnCount As Long, ByVal spare As Variant) As Variant
    Dim grid() As Variant, dimensions As Long, high As Long, wide As Long, r As Long, c As Long

    dimensions = DimensionCount(source)
    high = 1
    wide = 1
    If dimensions = 2 Then high = UBound(source, 1) - LBound(source, 1) + 1
    If dimensions > 0 Then wide = UBound(source, dimensions) - LBound(source, dimensions) + 1
    If rowCount < high Then rowCount = high
    If columnCount < wide Then columnCount = wide

    ReDim grid(1 To rowCount, 1 To columnCount)
    For r = 1 To rowCount
        For c = 1 To columnCount
            If r <= high And c <= wide Then
                grid(r, c) = ItemAt(source, dimensions, r, c)
            Else
                grid(r, c) = spare
            End If
        Next c
    Next r
    PaddedTable = grid
End Function

' xlwings returns a 1 x 1 result as a value and a 1 x n result as a one-dimensional array.
Private Function ItemAt(ByRef source As Variant, ByVal dimensions As Long, ByVal r As Long, ByVal c As Long) As Variant
    If dimensions = 0 Then
        ItemAt = source
    ElseIf dimensions = 1 Then
        ItemAt = source(LBound(source) + c - 1)
    Else
        ItemAt = source(LBound(source, 1) + r - 1, LBound(source, 2) + c - 1)
    End If
End Function

Private Function DimensionCount(ByRef source As Variant) As Long
    If Not IsArray(source) Then Exit Function
    DimensionCount = 1
    On Error GoTo done
    If UBound(source, 2) >= LBound(source, 2) Then DimensionCount = 2
done:
End Function
