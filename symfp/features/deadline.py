"""A bound on the processor time that SymPy may spend on a user's expression."""

import ctypes
import sys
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

    def watch() -> None:
        spent, last = 0.0, time.process_time()
        while not finished.wait(0.02):
            last, before = time.process_time(), last
            spent += 0 if _importing(caller.value) else last - before
            if spent > seconds:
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


def _importing(thread: int) -> bool:
    """SymPy imports as it goes, slowly where there is no bytecode. That is not the user's doing."""
    frame = sys._current_frames().get(thread)
    while frame and frame.f_code.co_name != "within":
        if frame.f_code.co_name == "_load_unlocked":
            return True
        frame = frame.f_back
    return False
