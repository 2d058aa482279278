"""Step 3: for exact input, exact shares in place of those in doubles."""
