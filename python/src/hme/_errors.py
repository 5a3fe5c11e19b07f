"""The exceptions and warnings. Each carries the program's own message."""


class HmeError(RuntimeError):
    """A run could not finish."""


class InputError(HmeError, ValueError):
    """A model, a table or an option cannot be used."""


class HmeWarning(UserWarning):
    """The results need the user's attention."""


class AccuracyWarning(HmeWarning):
    """There are results, but not to the accuracy asked for."""
