"""Printed against derived: verdicts, causes, repairs, examples, tables and soundness."""
