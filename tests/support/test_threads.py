import os
import threading
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from helpers import NORMAL, config
from hypothesis import given
from hypothesis import strategies as st

from aggplan.engines.aggregate.method import Method
from aggplan.errors import InputError
from aggplan.experiments.experiment import Experiment
from aggplan.model.demand import Normal
from aggplan.model.demand.streams import Purpose
from aggplan.model.simulation import simulate
from aggplan.report.summary import edition_summary
from aggplan.support import threads
from aggplan.support.moments import Moments
from aggplan.support.threads import WORTH_A_THREAD, run_all, shared_out, thread_count
from aggplan.sweeps import workers


@pytest.fixture
def small_blocks(monkeypatch):
    """A config, and its sample in 40 blocks that go to five threads."""
    monkeypatch.setenv("AGGPLAN_THREADS", "5")
    monkeypatch.setattr(threads, "WORTH_A_THREAD", 1)
    source = config(6, replicates=23_700)
    return source, replace(source.sample(Purpose.TESTING), largest_block=600)


@pytest.mark.parametrize("keys", [{}, {"demand": NORMAL | {"persistence": 0.3}, "limits": {"hires": 2}}], ids=str)
def test_the_number_of_threads_changes_no_bit(monkeypatch, keys):
    names = ["FBDRM-2", "SBDRM-3", "HMMS", "optimal", "FBDRM-1-rolling"]
    source, runs = config(3, replicates=250_000, alphas=[0.4, 0.6], policies=names, **keys), []
    for count in ("1", "2", "7"):
        monkeypatch.setenv("AGGPLAN_THREADS", count)
        experiment = Experiment(source)
        runs.append((edition_summary(experiment), [one.cost.tobytes() for one in experiment.outcomes.values()]))
    assert runs[0] == runs[1] == runs[2]


def test_blocks_drawn_on_threads_are_each_periods_stream_in_order(small_blocks):
    source, sample = small_blocks
    whole, demand = np.empty((6, sample.replicates)), source.problem.demand
    for period, row in enumerate(whole):
        demand.draw(sample.generator.stream(period, sample.replicates), period, row)
    assert np.array_equal(sample.paths(), whole)
    assert np.array_equal(sample.pick([23_699, 0, 600, 0]), whole[:, [23_699, 0, 600, 0]])


def test_paths_in_hand_cost_the_same_as_their_sample():
    source = config(2, replicates=230_000)
    runs, sample = [(Method(source.problem).policy("HMMS"), source.problem)], source.sample(Purpose.TESTING)
    [drawn], [held] = simulate(runs, sample), simulate(runs, sample.paths())
    assert np.array_equal(drawn.cost, held.cost)
    assert (held.mean, held.sd) == pytest.approx((drawn.cost.mean(), drawn.cost.std(ddof=1)), rel=1e-13)


def test_a_policy_that_remembers_gets_the_blocks_in_order_on_the_calling_thread(small_blocks):
    source, sample = small_blocks
    seen, callers = [], set()

    class Remembering:
        in_order = True

        def decide(self, state):
            callers.add(threading.current_thread())
            seen.extend(state.past_demand[0] if state.period == 1 else ())
            return np.array([500.0]), np.array([80.0])

    simulate([(Method(source.problem).policy("HMMS"), source.problem), (Remembering(), source.problem)], sample)
    assert (seen, callers) == (sample.paths()[0].tolist(), {threading.current_thread()})


@pytest.mark.parametrize("failing_draw", [0, 3, 100, 239])
def test_a_failure_in_drawing_is_raised_and_leaves_no_thread_waiting(small_blocks, monkeypatch, failing_draw):
    source, sample = small_blocks
    draw, draws, before = Normal.draw, iter(range(240)), set(threading.enumerate())

    def failing(*arguments):
        if next(draws) == failing_draw:
            raise MemoryError
        draw(*arguments)

    monkeypatch.setattr(Normal, "draw", failing)
    with pytest.raises(MemoryError):
        simulate([(Method(source.problem).policy("HMMS"), source.problem)], sample)
    assert set(threading.enumerate()) <= before


def test_a_reader_that_stops_early_stops_the_work(monkeypatch):
    monkeypatch.setenv("AGGPLAN_THREADS", "3")
    done = []
    results = shared_out([partial(done.append, number) for number in range(100)], [], WORTH_A_THREAD)
    next(results)
    results.close()
    assert sorted(done) == list(range(2 * 3))  # two items for each thread


@pytest.mark.parametrize(("count", "items", "users"), [(1, 4, 2), (2, 9, 3), (5, 1, 7), (5, 30, 1), (16, 3, 0)])
def test_every_user_gets_every_item_and_results_come_in_order(monkeypatch, count, items, users):
    monkeypatch.setenv("AGGPLAN_THREADS", str(count))
    makers, powers = [partial(int, item) for item in range(items)], [partial(pow, exp=n) for n in range(users)]
    expected = [(item, [item**power for power in range(users)]) for item in range(items)]
    assert list(shared_out(makers, powers, WORTH_A_THREAD)) == expected


def test_the_users_of_one_item_run_at_once(monkeypatch):
    monkeypatch.setenv("AGGPLAN_THREADS", "3")
    meeting = threading.Barrier(3, timeout=30)
    [(_, places)] = shared_out([lambda: meeting], [threading.Barrier.wait] * 3, WORTH_A_THREAD)
    assert sorted(places) == [0, 1, 2]


def test_an_error_in_the_caller_stops_the_policies_on_threads(small_blocks):
    source, sample = small_blocks
    periods = []

    class Failing:
        in_order = True

        def decide(self, state):
            raise KeyboardInterrupt

    class Stalling:
        """After the first block, it waits in period 2 until the caller has gone."""

        def decide(self, state):
            if state.period and state.past_demand[0, 0] != first_demand:
                periods.append(state.period)
                threads._callers_gone.get()[0].wait(30)
            return np.array([500.0]), np.array([80.0])

    first_demand = sample.pick([0])[0, 0]
    with pytest.raises(KeyboardInterrupt):
        simulate([(Stalling(), source.problem), (Failing(), source.problem)], sample)
    assert set(periods) <= {1}


def test_a_sweep_refuses_a_bad_number_of_threads_once(monkeypatch):
    monkeypatch.setenv("AGGPLAN_THREADS", "abc")
    with pytest.raises(InputError, match="AGGPLAN_THREADS"):
        workers.finished_cells({}, 2, None)


def test_tasks_share_the_cores_and_short_arrays_get_no_thread(monkeypatch):
    monkeypatch.setenv("AGGPLAN_THREADS", "8")
    assert [run_all([thread_count] * tasks, WORTH_A_THREAD)[0] for tasks in (1, 3, 50)] == [8, 2, 1]
    assert set(run_all([threading.current_thread] * 9, WORTH_A_THREAD - 1)) == {threading.current_thread()}


@pytest.mark.skipif(not 2 <= len(threads._allowed_cores()) <= 15, reason="needs a few cores that Linux names")
@pytest.mark.parametrize("extra", [0, 1])
def test_threads_keep_to_a_core_only_when_there_is_one_each(monkeypatch, extra):
    allowed = sorted(os.sched_getaffinity(0))
    count = len(allowed) + extra
    monkeypatch.setenv("AGGPLAN_THREADS", str(count))
    meeting = threading.Barrier(count, timeout=30)

    def own_cores():
        meeting.wait()
        return sorted(os.sched_getaffinity(0))

    expected = [allowed] * count if extra else [[core] for core in allowed]
    assert sorted(run_all([own_cores] * count, WORTH_A_THREAD)) == expected
    assert sorted(os.sched_getaffinity(0)) == allowed


def test_a_sweeps_workers_share_the_cores(monkeypatch):
    monkeypatch.setenv("AGGPLAN_THREADS", "8")
    monkeypatch.setattr(workers, "compute", lambda key, config: thread_count())
    assert [workers._sharing(count, "", None) for count in (1, 3, 50)] == [8, 2, 1]


@given(st.lists(st.lists(st.floats(-1e3, 1e3), min_size=1, max_size=9), min_size=2, max_size=6))
def test_moments_found_in_parts_are_those_of_the_whole(parts):
    arrays = [1e9 + np.array(part) for part in parts]  # far from zero, where a sum of squares would cancel
    moments, whole = sum(map(Moments.of, arrays), Moments()), np.concatenate(arrays) - 1e9
    assert (moments.mean - 1e9, moments.sd) == pytest.approx((whole.mean(), whole.std(ddof=1)), abs=1e-5)
