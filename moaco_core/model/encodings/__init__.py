"""What a solution looks like, and how an ant builds one."""
