"""Read a sheet of a workbook as CSV text.

`reader` chooses the sheet, `excel` and `opendocument` get its cells, and `cells` converts them.
"""
