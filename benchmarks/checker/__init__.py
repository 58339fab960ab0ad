"""How often the checker catches a planted slip, and how often it accuses a formula that is right."""
