"""Batching with buffered rework in a car paint shop (Jaehn et al. 2014)."""
