"""The sentence for each value of an audit's numbers. The documents typeset it, and the JSON has it as plain text."""
