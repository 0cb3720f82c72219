"""From neighbors to probabilities."""
