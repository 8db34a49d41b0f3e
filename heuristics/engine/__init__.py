"""The walk, on which every search runs, and the parts that searches are made of."""
