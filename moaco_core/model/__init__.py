"""Solutions and their values."""
