"""What is done with rows and counts: scans, tables, exports, formulas and estimates."""
