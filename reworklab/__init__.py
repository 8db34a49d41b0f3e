"""Metaheuristic experiments on batch production with rework."""
