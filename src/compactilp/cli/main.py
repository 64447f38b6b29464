"""The entry point of the `compactilp` command."""

import gc
import os
import signal
import sys
from typing import NoReturn

_INTERRUPTED, _CLOSED_PIPE, _TERMINATED = 130, 141, 143


def main() -> NoReturn:
    # Ctrl-C while the libraries load would show a traceback, or an error of theirs. There is nothing to lose
    # yet.
    is_ours = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if is_ours:
        signal.signal(signal.SIGINT, lambda *_: os._exit(_INTERRUPTED))
    is_terminable = signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
    if is_terminable:
        signal.signal(signal.SIGTERM, lambda *_: os._exit(_TERMINATED))
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin, and nothing here needs them
    gc.disable()  # modules are never garbage, so looking for some while they load is wasted
    from compactilp.cli.commands import run
    from compactilp.solving.supervisor import work_was_abandoned
    from compactilp.support.interrupts import interrupt

    gc.freeze()
    gc.enable()
    was_terminated = False

    def terminate(*_: object) -> None:
        """Schedulers and containers end a job so. A second signal must not undo the first one's work."""
        nonlocal was_terminated
        was_terminated = True
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        interrupt()

    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")  # a label that the terminal cannot show
    try:
        if is_ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        if is_terminable:
            signal.signal(signal.SIGTERM, terminate)
        code = run()
        _ignore_signals()  # the work is done and saved
    except KeyboardInterrupt:
        _ignore_signals()
        code = _INTERRUPTED
    except SystemExit as leaving:  # Click leaves with 1 on a closed pipe, but here 1 means "rejected"
        code = _CLOSED_PIPE if leaving.code == 1 else int(leaving.code or 0)
    if was_terminated and code == _INTERRUPTED:
        code = _TERMINATED
    if work_was_abandoned():  # waiting for it would break the time limit
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(code)
    gc.freeze()  # nor is it worth a look on the way out
    sys.exit(code)


def _ignore_signals() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
