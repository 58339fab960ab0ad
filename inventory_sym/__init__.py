"""Re-derive papers on deteriorating inventory, and write their errata."""
