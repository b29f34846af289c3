"""What exactlex raises and warns."""


class ExactlexError(Exception):
    """The base of every error that exactlex raises on purpose."""


class InputError(ExactlexError, ValueError):
    """A file, model or option that cannot be used. The message names the cause."""


class InternalError(ExactlexError):
    """The checker refused the solver's own proof, so no answer is reported. This is a bug in exactlex."""


class ExactlexWarning(UserWarning):
    """A choice that exactlex made and that the user may want to know of."""
