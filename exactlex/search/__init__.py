"""The fast method: the paper's walk in a reduced basis, or branch and cut where that does better."""
