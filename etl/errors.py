"""The one error that a user can mend."""


class InputError(Exception):
    """Bad input. The message names the cause and, where there is one, the way to settle it.

    The command line shows it with exit status 2 and the API as a 4xx, without a traceback.
    """
