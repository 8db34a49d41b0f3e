"""Tuning a method's parameters: Optuna proposes, a race judges, unseen instances decide."""
