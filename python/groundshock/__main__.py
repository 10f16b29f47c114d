"""The `groundshock` command."""

import signal
import sys

from . import _native


def main() -> int:
    # Python's handler would only note a Ctrl-C, for an interpreter that does not run again until the command ends.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command(["groundshock", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
