"""The solution space in floats, which is either found beyond the reach of rounding or refused."""
