"""What to run: a study's config, instances and seeds, and the runner that goes through them."""
