"""Jobs that run beside a block."""

import threading

import pytest

from compactilp.support.helping import helped_by
from compactilp.support.stopping import check_stop


def wait_for(event):
    while not event.wait(0.01):
        check_stop()


def for_ever():
    wait_for(threading.Event())


def test_helpers_end_with_the_block():
    before, has_begun = threading.active_count(), threading.Event()
    with helped_by([has_begun.set, for_ever], lambda: False):
        wait_for(has_begun)
    check_stop()
    assert threading.active_count() <= before


def test_a_win_stops_the_block_and_halts_its_solver():
    has_won, was_halted = threading.Event(), threading.Event()
    with helped_by([has_won.set], has_won.is_set, was_halted.set):
        for_ever()
    assert was_halted.is_set()


def test_a_helpers_error_is_raised():
    with pytest.raises(ZeroDivisionError), helped_by([lambda: 1 // 0], lambda: False):
        for_ever()
