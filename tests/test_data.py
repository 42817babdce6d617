"Data sets are the same however they are made, and survive failures."

import os
import shutil
import socket
import threading
from pathlib import Path

import numpy as np
import pytest
from examples_to_train import add_up, draw_values

import fena
from fena.training.data import generate, load_data, save_data

STORED = Path(__file__).parent / "stored"


def make(folder, solver=add_up, count=60, **options):
    return generate(draw_values, solver, count, folder, **{"shard_size": 7, "workers": 1, "progress": False} | options)


def assert_same(data, expected):
    assert np.array_equal(data.indices, expected.indices) and np.array_equal(data.lengths, expected.lengths)
    assert data.failures == expected.failures and list(data.columns) == list(expected.columns)
    for name, column in expected.columns.items():
        assert np.array_equal(data.columns[name], column)


def is_sample(values, index):
    return np.array_equal(values, draw_values(np.random.default_rng([0, index])))


def dying_at(index, marker=None):
    "A solver that takes its process down at one sample: always, or only until the file `marker` exists."

    def solver(values):
        if is_sample(values, index) and not (marker and marker.exists()):
            if marker:
                marker.write_text(str(os.getpid()))
            os._exit(1)
        return add_up(values)

    return solver


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    return make(tmp_path_factory.mktemp("expected"))


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    options = dict(host="127.0.0.1", dashboard_address=None, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"})
    options["scheduler_kwargs"]["dashboard"] = False
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, silence_logs=50, **options) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        yield client


def test_the_seed_alone_decides_the_data(tmp_path, expected):
    assert_same(make(tmp_path / "shards", shard_size=25), expected)
    assert_same(make(tmp_path / "fewer", count=20), expected.take(np.arange(20)))
    assert make(tmp_path / "seed", seed=1).columns["value"][0] != expected.columns["value"][0]


def test_a_local_worker_that_dies_stops_the_run_and_it_resumes(tmp_path, expected):
    solver = dying_at(45, tmp_path / "died")
    with pytest.raises(fena.TrainingError, match="same call carries on"):
        make(tmp_path / "data", solver, workers=2)
    assert_same(make(tmp_path / "data", solver, workers=2), expected)


@pytest.mark.parametrize("by_address", [False, True])
def test_dask_gives_the_same_data(tmp_path, expected, cluster, by_address):
    here = os.getpid()

    def elsewhere(values):
        assert os.getpid() != here
        return add_up(values)

    assert_same(make(tmp_path, elsewhere, client=cluster.scheduler.address if by_address else cluster), expected)


def test_a_dask_worker_that_dies_loses_and_doubles_nothing(tmp_path, expected, cluster):
    workers = cluster.run(os.getpid).values()
    data = make(tmp_path / "data", dying_at(31, tmp_path / "died"), client=cluster)
    assert int((tmp_path / "died").read_text()) in workers
    assert_same(data, expected)
    assert len(list((tmp_path / "data").iterdir())) == 9 + 1


def test_a_solver_that_cannot_be_sent_is_explained(tmp_path, cluster):
    lock = threading.Lock()
    for where in ({"workers": 2}, {"client": cluster}):
        with pytest.raises(fena.TrainingError, match="cannot be sent"):
            make(tmp_path, lambda values: lock and add_up(values), **where)


def test_a_scheduler_that_does_not_answer_is_named(tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("fena.training.data.CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(fena.TrainingError, match=f"No Dask scheduler answers at {address}"):
            make(tmp_path, client=address)


def test_an_interrupted_run_solves_only_what_is_missing(tmp_path, expected):
    def interrupted(values):
        if is_sample(values, 30):
            raise KeyboardInterrupt
        return add_up(values)

    with pytest.raises(KeyboardInterrupt):
        make(tmp_path, interrupted)
    with pytest.raises(fena.FileError, match="lacks 5 of its 9 shards"):
        load_data(tmp_path)
    solved = []
    assert_same(make(tmp_path, lambda values: solved.append(values) or add_up(values)), expected)
    assert len(solved) == 60 - 28 + 1  # One stored sample is checked


def test_another_solver_or_plan_cannot_use_the_folder(tmp_path, expected):
    make(tmp_path)
    for solver in (lambda values: add_up(2 * values), lambda values: {"other": values}, lambda values: 1 / 0):
        with pytest.raises(fena.InputError, match="do not reproduce"):
            make(tmp_path, solver)
    with pytest.raises(fena.InputError, match="another data set"):
        make(tmp_path, seed=1)
    assert_same(load_data(tmp_path), expected)


@pytest.mark.parametrize(
    "fault, cause",
    [
        (lambda values: 1 / 0, "ZeroDivisionError"),
        (lambda values: add_up(values * np.nan), r"value\[0\] is nan"),
        (lambda values: add_up(values * 1j), "real numbers"),
        (lambda values: None, "dict of arrays"),
        (lambda values: {"value": values, "total": values[1:]}, "one length"),
        (lambda values: {"value": 1.0, "total": 1.0}, "one length"),
        (lambda values: add_up(values[:0]), "at least 1"),
        (lambda values: {"value": values}, "alike"),
    ],
)
def test_a_failing_sample_is_reported_and_skipped(tmp_path, expected, fault, cause):
    with pytest.warns(UserWarning, match=f"Skipped 1 of 60 samples. Sample 10 failed with .*{cause}"):
        data = make(tmp_path, lambda values: (fault if is_sample(values, 10) else add_up)(values))
    assert list(load_data(tmp_path).failures) == [10]
    assert np.array_equal(data.columns["total"], expected.take(np.delete(np.arange(60), 10)).columns["total"])


@pytest.mark.parametrize("shard_size", [7, 30])
def test_a_solver_that_always_fails_is_an_error_and_can_be_mended(tmp_path, expected, shard_size):
    with pytest.raises(fena.TrainingError, match="Mend the sampler or the solver.*ZeroDivisionError"):
        make(tmp_path, lambda values: 1 / 0, shard_size=shard_size)
    assert_same(make(tmp_path, shard_size=shard_size), expected)


def test_a_solver_may_reuse_its_array(tmp_path, expected):
    buffer = np.empty(5)
    data = make(tmp_path, lambda values: {"value": values, "total": values.cumsum(out=buffer[: len(values)])})
    assert_same(data, expected)


@pytest.mark.parametrize("bad", [{"count": 0}, {"count": 2.5}, {"seed": -1}, {"workers": 0}, {"solver": None}])
def test_bad_settings_are_named(tmp_path, bad):
    with pytest.raises(fena.InputError, match=next(iter(bad))):
        make(tmp_path, **bad)


def test_a_file_in_the_folders_place_is_left_alone(tmp_path):
    (tmp_path / "notes").write_text("mine")
    with pytest.raises(fena.FileError, match="Cannot make the folder"):
        make(tmp_path / "notes")
    assert (tmp_path / "notes").read_text() == "mine"


def test_damaged_and_doubled_shards_are_refused(tmp_path):
    make(tmp_path)
    first, second = sorted(tmp_path.glob("shard-*"))[:2]
    shutil.copy(first, second)
    with pytest.raises(fena.FileError, match="missing or doubled"):
        load_data(tmp_path)
    second.write_bytes(first.read_bytes()[:200])
    with pytest.raises(fena.FileError, match=f"{second.name} is damaged"):
        load_data(tmp_path)


def test_solved_samples_are_saved_and_never_overwritten(tmp_path, expected):
    samples = [add_up(draw_values(np.random.default_rng([0, index]))) for index in range(60)]
    with pytest.raises(fena.InputError, match="Sample 60"):
        save_data([*samples, {"value": [1]}], tmp_path)
    assert_same(save_data(samples, tmp_path, shard_size=25), expected)
    with pytest.raises(fena.InputError, match="already holds"):
        save_data(samples[:1], tmp_path)


def test_a_version_1_data_set_opens():
    data = load_data(STORED / "data-1")
    assert (len(data), data.seed) == (59, 0)
    assert data.failures == {10: "ArithmeticError: did not converge"}
    for samples in data.by_length():
        assert np.allclose(samples["total"], samples["value"].cumsum(1))
