"""The problem interface and the published models behind it. Internal."""
