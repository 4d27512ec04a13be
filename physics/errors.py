"""The error that every layer raises for a user's mistake."""


class InputError(ValueError):
    """Bad input. The message names the file, the key or row, and the mend."""


class RunStopped(RuntimeError):
    """A run did not reach its end, as on a full disk. The same call goes on from there."""
