"""From data to a fitted gauge and its predictions."""
