"""The error that ends a command. It has a file of its own so that `offcut --help` imports no library for it."""


class SetupError(Exception):
    """Something the operator must put right. The message says what, and holds no secret."""
