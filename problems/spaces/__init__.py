"""Permutations, bit strings and vectors, with their moves."""
