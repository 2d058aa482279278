"""Step 1: sharings to try, from those that cost no search to the semidefinite programme for the best one."""
