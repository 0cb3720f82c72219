"""What data show."""
