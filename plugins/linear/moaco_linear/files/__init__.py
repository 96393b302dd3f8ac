"""The formats of the problem `linear`. Each reads a text into a `Draft`."""
