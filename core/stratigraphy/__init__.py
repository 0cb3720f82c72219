"""Units in their order, and the uncertain surfaces between them."""
