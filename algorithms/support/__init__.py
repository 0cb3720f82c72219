"""What the algorithms share: parameters, and the way from layers to values and back."""
