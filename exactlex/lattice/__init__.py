"""Integer directions in which a polytope is thin. They are only proposals: no proof depends on them."""
