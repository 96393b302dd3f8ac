"""Parameters, algorithms as data, and their resolution into components."""
