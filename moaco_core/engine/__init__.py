"""Algorithms as data, the registry, and the loop over phases."""
