"""Measures of work that do not depend on the machine's speed."""

import sys
import tracemalloc


def steps(call, within="mcframe"):
    """The lines that a call executes in the files whose path holds `within`."""
    count, previous = 0, sys.gettrace()

    def line(frame, event, argument):
        nonlocal count
        count += 1
        return line

    sys.settrace(lambda frame, *_: line if frame.f_code.co_filename.count(within) else None)
    try:
        call()
    finally:
        sys.settrace(previous)
    return count


def peak_bytes(call):
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
