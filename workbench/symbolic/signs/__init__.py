"""Who decides a sign: balls at a point, or z3 over the cases of a domain."""
