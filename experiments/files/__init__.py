"""Reading a file as text, and as TOML or JSON."""
