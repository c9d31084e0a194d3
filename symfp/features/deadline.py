"""A bound on the processor time that SymPy may spend on a user's expression."""

import ctypes
import threading
import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")


class OutOfTime(BaseException):
    """Not an Exception, so that no handler inside SymPy swallows it."""


def within(seconds: float, work: Callable[[], T]) -> T:
    """The result of `work()`, or OutOfTime.

    A watcher raises the exception in the calling thread. Unlike a signal, that works in any
    thread and on Windows. Processor time keeps a busy machine from changing the outcome.
    """
    caller = ctypes.c_ulong(threading.get_ident())
    interrupt = ctypes.pythonapi.PyThreadState_SetAsyncExc
    finished, lock = threading.Event(), threading.Lock()
    start = time.process_time()

    def watch() -> None:
        while not finished.wait(0.02):
            if time.process_time() - start > seconds:
                with lock:
                    if not finished.is_set():
                        interrupt(caller, ctypes.py_object(OutOfTime))
                return

    threading.Thread(target=watch, daemon=True).start()
    try:
        return work()
    except RecursionError:
        raise OutOfTime from None
    finally:
        with lock:
            finished.set()
