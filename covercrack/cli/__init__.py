"""The command line. Each command is a module with `EXAMPLE`, `configure(parser)` and `run(args)`."""
