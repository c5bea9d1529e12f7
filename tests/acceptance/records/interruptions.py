"""Ways to interrupt a command that writes to an archive."""

import errno
import itertools
import os

import pytest

# Between them these make every change to an archive.
DISK_CALLS = ("mkdir", "fsync", "rename", "replace", "rmdir")


KILLED = 137


def before_disk_call(patch, position, action):
    """Makes `action` happen at the disk call of this position, and at every later one."""
    count = itertools.count()

    def guarded(call):
        return lambda *arguments, **keywords: (
            action() if next(count) >= position else call(*arguments, **keywords)
        )

    for name in DISK_CALLS:
        patch.setattr(os, name, guarded(getattr(os, name)))


def full_disk():
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def with_a_full_disk(command, position):
    with pytest.MonkeyPatch.context() as patch:
        before_disk_call(patch, position, full_disk)
        ended = command()
    assert ended.status == 0 or (ended.status == 2 and "No space left" in ended.err)
    return ended.status


def with_a_kill(command, position):
    """`os._exit` in a child runs no clean-up, as a kill would not."""
    if not (child := os.fork()):
        before_disk_call(pytest.MonkeyPatch(), position, lambda: os._exit(KILLED))
        os._exit(command().status)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    assert status in (0, KILLED)
    return status
