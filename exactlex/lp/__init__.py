"""An exact simplex method with bounded variables and warm starts."""
