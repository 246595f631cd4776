import time
from itertools import count, islice

import pytest

from glr._util.workers import BATCH_SIZE, map_in_batches
from glr.errors import GlrError


def map_in_order(work, items, jobs, **options):
    return map_in_batches(lambda batch: map(work, batch), items, jobs, **options)


def test_results_keep_their_order_when_later_work_ends_first():
    def work(number):
        time.sleep(0.02 if number % 40 == 0 else 0)
        return -number

    assert list(map_in_order(work, range(100), 2)) == [-number for number in range(100)]


def test_an_endless_input_is_read_only_a_little_ahead():
    numbers = count()
    assert list(islice(map_in_order(str, numbers, 2), 3)) == ["0", "1", "2"]
    assert next(numbers) <= 5 * BATCH_SIZE


@pytest.mark.parametrize("jobs", [1, 2])
def test_nothing_is_read_ahead_of_someone_who_may_be_waiting(jobs):
    numbers = count()
    assert next(map_in_order(str, numbers, jobs, may_wait=lambda: True)) == "0"
    assert next(numbers) == 1


@pytest.mark.parametrize("jobs", [1, 2])
def test_results_come_before_a_fault_in_the_input(jobs):
    def items():
        yield from range(3)
        raise GlrError("bad line")

    results = map_in_order(str, items(), jobs)
    assert list(islice(results, 3)) == ["0", "1", "2"]
    with pytest.raises(GlrError, match="bad line"):
        next(results)


def test_threads_that_cannot_start_get_a_message(monkeypatch):
    def start(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr("threading.Thread.start", start)
    with pytest.raises(GlrError, match="use fewer jobs"):
        next(map_in_order(str, range(3), 2))
