"""Lot scheduling in a common cycle, with immediate rework and inspection."""
