"""What t(h) is taken to be, and fitting it."""
