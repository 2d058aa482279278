"""Step 2: solving the programme in doubles, until it is clear which levels of each bond coincide."""
