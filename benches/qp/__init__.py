"""The problem file in Python: a generator, an independent checker and the Ipopt peer."""
