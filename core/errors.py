"""The errors that users see as one message, with no traceback."""


class WorldkilnError(Exception):
    """A failure whose message is written for the user."""

    exit_status = 1


class InputError(WorldkilnError):
    """Bad input. The message names the file, the place and the remedy."""

    exit_status = 2


class JobError(WorldkilnError):
    """The input was sound, but the job could not be finished."""
