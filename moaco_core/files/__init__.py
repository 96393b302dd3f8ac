"""The one layer through which every reader opens text."""
