"""A solve that somebody waits for: Ctrl-C, a line of progress, and several cores."""
