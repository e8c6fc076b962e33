"""The exceptions, and the logger for what is only worth a warning."""

import logging

log = logging.getLogger("ctxd")


class Error(Exception):
    """The base of this package's exceptions."""


class Refused(Error):
    """The daemon did not take what was sent, and the last picture stays. The text is its reason."""


class Disconnected(Error, ConnectionError):
    """The daemon cannot be reached, or has gone."""
