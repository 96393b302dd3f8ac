"""The front door: one run and its folder."""
