"""An interval that holds the ground energy: sums over small clusters from below, and a trial state from above."""
