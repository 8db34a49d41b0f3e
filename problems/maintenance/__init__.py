"""Batches and preventive maintenance on a deteriorating machine (Zahedi 2019)."""
