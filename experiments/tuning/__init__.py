"""Tuning a method's parameters: a model proposes, a race judges, unseen instances decide."""
