"""A module for each command: `configure(parser)` adds its options, and `run(options)` returns its exit status."""
