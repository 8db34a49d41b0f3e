"""The space of permutations."""
