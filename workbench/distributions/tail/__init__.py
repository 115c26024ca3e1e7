"""From a copula, a survival function or a density to its gauge, chi and eta."""
