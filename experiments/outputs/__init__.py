"""Numbers become tables, LaTeX, figures, spreadsheets, exports and plans."""
