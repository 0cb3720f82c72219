"""Sharing work out to threads, to worker processes or to a cluster."""
