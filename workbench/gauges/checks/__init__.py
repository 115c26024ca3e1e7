"""Whether a formula is a gauge: homogeneous, positive, continuous, and of supremum (1, 1)."""
