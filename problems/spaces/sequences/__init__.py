"""The space of elements that are split into ordered lists."""
