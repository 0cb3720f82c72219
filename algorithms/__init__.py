"""One algorithm a file, named as its id. The toolbox and the script functions are made of them."""
