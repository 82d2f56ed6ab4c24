"""The demonstration workbook: a specimen policy's calculation as live Excel formulas."""
