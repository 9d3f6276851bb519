"""The ways in which an algorithm ends early."""


class Refusal(Exception):
    """A fault that the user can mend, in the dialog's words."""


class ServerRefusal(Refusal):
    """A fault in the server's words, which name the fields of a scenario."""


class Cancelled(Exception):
    """The user has cancelled."""
