"""One module a subcommand. Each has `register(commands)`, and imports what is slow only when it runs."""
