"""An outside program as a method: its command, its process and its answer."""
