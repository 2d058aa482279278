"""The backend `rational`, and the work on integers that the other exact backends build on."""
