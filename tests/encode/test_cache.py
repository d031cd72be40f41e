import numpy as np
import pytest

from cass.encode.cache import BATCH_SIZE, cached_vectors
from cass.runtime.progress import watching


class Model:
    """Embeds the number i as (i, -i), and notes what it was asked for."""

    def __init__(self, fails_after=np.inf):
        self.seen, self.fails_after = [], fails_after

    def __call__(self, numbers, store="a"):
        def embed(batch):
            if len(self.seen) >= self.fails_after:
                raise KeyboardInterrupt
            self.seen += [numbers[i] for i in batch]
            return np.array([[numbers[i], -numbers[i]] for i in batch])

        return cached_vectors(store, [b"%d" % number for number in numbers], embed)


def test_each_sample_is_embedded_once_for_each_model():
    model = Model()
    assert model([3, 1, 3]).tolist() == [[3, -3], [1, -1], [3, -3]]
    assert model([1, 2, 3]).tolist() == [[1, -1], [2, -2], [3, -3]]
    assert model.seen == [3, 1, 2]
    model([1], store="b")
    assert model.seen == [3, 1, 2, 1]


def test_an_interrupted_run_resumes_and_shows_its_progress():
    with pytest.raises(KeyboardInterrupt):
        Model(fails_after=BATCH_SIZE)(range(100))
    model, progress = Model(), []
    with watching(lambda *state: progress.append(state)):
        assert model(range(100))[:, 0].tolist() == list(range(100))
    assert model.seen == list(range(BATCH_SIZE, 100))
    assert progress[-1] == ("embedding", 100 - BATCH_SIZE, 100 - BATCH_SIZE)


@pytest.mark.parametrize("obstacle", ["a file in the folder's place", "a damaged store"])
def test_the_run_goes_on_without_a_usable_cache(cache_folder, obstacle):
    if obstacle == "a damaged store":
        Model()([1])
        next(cache_folder.iterdir()).write_bytes(b"damage" * 1000)
    else:
        cache_folder.touch()
    with pytest.warns(UserWarning, match="cannot be kept in"):
        assert Model()([1, 2]).tolist() == [[1, -1], [2, -2]]
