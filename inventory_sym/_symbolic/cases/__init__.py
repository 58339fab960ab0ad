"""Reading a model region by region, which finds its cases."""
