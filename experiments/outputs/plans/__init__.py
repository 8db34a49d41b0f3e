"""One plan for people: printed, saved as a timeline, or drawn."""
