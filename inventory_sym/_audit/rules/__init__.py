"""One kind of finding to a file. `rule.py` is their interface, and `catalogue.py` lists and applies them."""
