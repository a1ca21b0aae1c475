"""The one exception that users see as a message instead of a traceback."""


class BstepError(Exception):
    """A fault that the user can mend. The message says where it is, why, and what to do."""
