"""The `moaco` command."""
