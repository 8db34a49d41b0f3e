"""A search for large days, which the counting bound guides."""
