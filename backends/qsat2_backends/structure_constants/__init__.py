"""Algebras over the rationals given by a multiplication table: the fast arithmetic of number fields and of towers."""
