"""One Processing algorithm a file, named as its id."""
