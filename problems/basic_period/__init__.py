"""Lot scheduling with rework lots, in power-of-two multiples of a basic period."""
