"""The ant colony phase and its built-in components."""
