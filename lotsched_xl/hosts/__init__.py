"""The formulas and buttons, in Excel and in LibreOffice Calc."""
