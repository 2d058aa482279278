"""The backend `tower`: square roots adjoined one at a time to any exact field, as eigenvectors need them."""
