"""The backend `numberfield`: one extension of the rationals that holds all the input's numbers."""
