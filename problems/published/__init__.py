"""What the five published models share."""
