"""Text to syntax trees and back: grammars, names and printing."""
