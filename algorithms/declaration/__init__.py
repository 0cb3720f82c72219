"""How an algorithm is declared and run, and the parameters that several of them share."""
