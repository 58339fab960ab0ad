"""The search for the smallest edit that makes a wrong formula right. Floats propose; only a proof accepts."""
