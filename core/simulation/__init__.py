"""From a model and data to realizations."""
