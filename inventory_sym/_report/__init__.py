"""Templates, plots and exported code. Nothing is computed here."""
