"""What a long computation needs from the system: time limits, interrupts and child processes."""
