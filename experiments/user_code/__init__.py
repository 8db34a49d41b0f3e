"""Users' Python files: finding all that one needs, and running them as they were read."""
