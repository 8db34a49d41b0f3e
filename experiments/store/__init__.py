"""What is kept: a folder of Parquet parts, with its manifest and provenance."""
