"""Planning where defects are known only as probabilities."""
