"""The spaces in which a problem is one compiled function, and ready moves for plain Python."""
