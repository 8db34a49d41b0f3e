"""Lower bounds, and the tree searches that prove a plan optimal."""
