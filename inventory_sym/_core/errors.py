"""The one family of errors that reaches users."""


class InventorySymError(Exception):
    """Base class of every error that inventory-sym raises on purpose."""


class InputError(InventorySymError):
    """Bad input. The message names the file, the place and the cause."""


class ComputationError(InventorySymError):
    """The input is valid, but no result that can be trusted was reached. The message says why."""
