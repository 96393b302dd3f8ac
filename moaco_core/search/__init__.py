"""The engine, and what a phase works with."""
