"""One answer for a data set: its class, and tail probabilities with intervals."""
