"""A file or a name becomes a problem or a method: documents, tables and users' code."""
