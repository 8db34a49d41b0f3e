"""The paint shop from a plant's data: rates from an inspection log, and plans under these rates."""
