"""The quantum 2-SAT solver: from an instance, through `core/`, to a result whose state is evaluated as it is read."""
