"""`python -m inventory_sym` is the `inventory-sym` command."""

from inventory_sym._cli.main import main

if __name__ == "__main__":
    main()
