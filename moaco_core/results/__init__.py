"""Results, result folders and checkpoints."""
