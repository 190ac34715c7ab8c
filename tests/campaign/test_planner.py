import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sweep.campaign.planning.chunking import plan_layout
from sweep.core.spec import Dimension, OutputSettings
from sweep.errors import InputError
from tests.sweeps import AXES, cutback_spec


def spec_of(shape, **output):
    dimensions = [Dimension(a, {a: np.arange(n) + 1.0}) for a, n in zip(AXES, shape, strict=True)]
    return cutback_spec(tuple(dimensions), output=OutputSettings(("amplitude", "phase"), **output))


@given(st.tuples(*[st.integers(1, 5)] * 6), st.integers(8, 3000), st.integers(1, 12))
def test_chunks_cover_every_point_once_within_the_budget(shape, chunk_points, chunks_per_shard):
    layout = plan_layout(
        spec_of(shape, chunk_points=chunk_points, chunks_per_shard=chunks_per_shard)
    )
    assert math.prod(layout.chunk_shape) <= chunk_points
    assert layout.slots <= chunks_per_shard
    visits = np.zeros(shape, int)
    for block in range(layout.block_count):
        chunks = list(layout.chunks_in(block))
        assert len(chunks) == layout.block_chunks[block]
        assert visits[layout.block_region(block)].size == layout.block_points[block]
        assert layout.block_named(layout.block_name(block)) == block
        for slot, chunk in chunks:
            assert layout.locate(chunk) == (block, slot)
            visits[layout.chunk_region(chunk)] += 1
    assert (visits == 1).all()


def test_a_chunk_is_grounds_by_paths_at_one_alpha_and_frequency():
    assert plan_layout(spec_of((16, 15, 7, 4, 50, 1000))).chunk_shape == (16, 15, 1, 4, 1, 1000)


def test_frequencies_fill_a_chunk_when_there_is_one_ground():
    assert plan_layout(spec_of((1, 1, 1, 1, 2000, 2000))).chunk_shape == (1, 1, 1, 1, 500, 2000)


def test_shards_are_chosen_only_past_a_hundred_thousand_files():
    assert not plan_layout(spec_of((100, 10, 10, 1, 4000, 1000))).is_sharded
    huge = plan_layout(spec_of((100, 10, 100, 10, 1000, 1000)))
    assert huge.chunk_count == 1_000_000
    assert 50_000 < 2 * huge.block_count <= 100_000


def test_too_many_tasks_are_refused_with_both_numbers():
    with pytest.raises(InputError, match=r"1,000,000,000,000 tasks, and 10,000,000 are allowed"):
        plan_layout(spec_of((100,) * 6, chunk_points=1, chunks_per_shard=1))


def test_named_lengths_are_kept_and_the_rest_fills_the_budget():
    spec = spec_of((16, 15, 7, 4, 50, 1000), chunks={"frequency": 999, "distance": 10})
    shape = plan_layout(spec).chunk_shape
    assert shape[4:] == (50, 10)
    assert 300_000 < math.prod(shape) <= 1_000_000


@pytest.mark.parametrize("seconds", [1e-6, 1e-3, 0.05, 600])
@pytest.mark.parametrize("shape", [(1, 1, 1, 1, 10, 100), (10, 10, 1, 1, 100, 100)])
def test_a_timed_chunk_is_a_little_work_and_there_are_many(shape, seconds):
    spec = spec_of(shape)
    layout = plan_layout(spec, seconds)
    assert int(layout.block_points.max()) * seconds <= max(60, seconds)
    assert math.prod(layout.chunk_shape) * seconds <= max(10, seconds)
    assert layout.block_count >= min(200, spec.points * seconds)
    assert layout.chunk_count <= max(2 * 64, 20 * spec.points * seconds)
    assert layout.chunk_count >= 64


def test_grounds_that_just_overfill_a_chunk_are_split_finer_and_share_it_with_frequencies():
    layout = plan_layout(spec_of((64, 4, 1, 4, 480, 1024)))
    assert 850_000 < math.prod(layout.chunk_shape) <= 1_000_000
    assert layout.chunk_count * math.prod(layout.chunk_shape) < 1.01 * math.prod(layout.shape)
