"""Classical instances in DIMACS CNF, and their answers as SAT solvers give them."""
