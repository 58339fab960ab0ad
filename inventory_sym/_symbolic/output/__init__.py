"""Derived formulas for people and programs: listings, syntax trees and Python functions."""
