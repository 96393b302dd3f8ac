"""Errors, arrays, parameters and weights: what every other layer stands on."""
