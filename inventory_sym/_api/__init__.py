"""The Python interface, which the commands use too. `inventory_sym` exports its public names."""
