"""The methods that solve a stock's ODE, one to a file. `methods.py` lists them."""
