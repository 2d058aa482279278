"""From an instance, through the core, to a result whose state is evaluated as it is read."""
