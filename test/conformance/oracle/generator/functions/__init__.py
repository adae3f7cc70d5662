"""Random functions of several statements, whose later queries depend on the earlier ones."""
