"""nutpie on a density that is only a Python function."""

import threading

import numpy as np

from bstep_models.sampling import from_density, sample_once
from bstep_models.settings import SamplerSettings


def test_a_normal_is_recovered_and_a_chains_thread_keeps_its_python_state():
    thread, first_calls = threading.local(), []

    def density(point):
        if not hasattr(thread, "has_called"):  # which lasts as long as the thread's state
            thread.has_called = True
            first_calls.append(threading.get_ident())
        return -((point - 3) ** 2).sum() / 8, -(point - 3) / 4

    posterior, divergent_share = sample_once(from_density(density, 2), SamplerSettings(), seed=0, cores=1)
    draws = posterior["point"].to_numpy().reshape(-1, 2)
    np.testing.assert_allclose([draws.mean(axis=0), draws.std(axis=0)], [[3, 3], [2, 2]], atol=0.15)
    assert divergent_share == 0 and len(first_calls) <= SamplerSettings().chains
