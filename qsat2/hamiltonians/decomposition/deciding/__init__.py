"""Step 4: the solver's verdict on a sharing, and the evidence against all other sharings."""
