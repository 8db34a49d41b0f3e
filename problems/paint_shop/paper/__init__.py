"""The paper's own constructions, neighbourhood and conditions for optimality."""
