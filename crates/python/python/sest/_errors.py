"""The exceptions. The native module raises these too."""


class Error(Exception):
    """Whatever SEST raises. By itself: something was used after its end."""

    __module__ = "sest"


class InputError(Error, ValueError):
    """A row, a setting or a question was refused."""

    __module__ = "sest"


class NotFoundError(Error, LookupError):
    """There is no such collection or dataset."""

    __module__ = "sest"


class LockedError(Error, TimeoutError):
    """Another writer was in the way for longer than the lock timeout."""

    __module__ = "sest"


class DamagedError(Error):
    """The file is damaged or is no database, or a dataset is incomplete."""

    __module__ = "sest"


class StorageError(Error, OSError):
    """A file is missing or of a newer format, or the disk failed. Nothing committed is lost."""

    __module__ = "sest"
