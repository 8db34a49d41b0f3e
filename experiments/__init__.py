"""Solve one instance, run a study, and store and analyse its results. Internal."""
