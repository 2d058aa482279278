"""Random instances, ensemble sweeps and the complexity study."""
