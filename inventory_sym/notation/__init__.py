"""Text to syntax trees and SymPy, and back: grammars, names, printing."""
