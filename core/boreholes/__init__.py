"""Borehole logs: cleaning interval tables, the paths of holes, and sampling along them."""
