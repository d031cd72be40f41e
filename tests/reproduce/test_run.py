import pytest
from PIL import Image

from cass.reproduce import EXPERIMENTS, hopkins, images, protocol, reproduce, semi
from cass.runtime.progress import watching

FIGURES = {
    "hopkins": [],
    "yaleb": ["yaleb-affinities.png", "yaleb-coefficients.png"],
    "mnist": ["mnist-affinities.png"],
    "semi": ["semi-accuracy.png"],
}


@pytest.fixture
def short(monkeypatch):
    for grids in (protocol.IMAGE_GRIDS, hopkins.GRIDS):
        for method, values in grids.items():
            monkeypatch.setitem(grids, method, values[1:2])
    monkeypatch.setattr(images, "PRINTED_FACES", {5: images.PRINTED_FACES[5]})
    monkeypatch.setattr(semi, "N_PEOPLE", 3)
    monkeypatch.setattr(semi, "LABEL_COUNTS", (2, 4))
    monkeypatch.setattr(semi, "N_DRAWS", 2)


@pytest.mark.usefixtures("short")
@pytest.mark.parametrize(
    ("experiment", "printed", "perfect"),
    [
        ("hopkins", "2.42", "0.00"),
        ("yaleb", "94.03", "100.00"),
        ("mnist", "73.80", "100.00"),
        ("semi", "90.00", "100.00"),
    ],
)
def test_writes_its_table_and_figures_and_resumes(
    experiment, printed, perfect, small_data, tmp_path
):
    output, stages = tmp_path / "new" / "folder", set()
    with watching(lambda stage, done, total: stages.add(stage)):
        table = reproduce(experiment, small_data, output, n_jobs=1)

    assert (output / f"{experiment}.md").read_text(encoding="utf-8") == f"{table}\n"
    row = next(line for line in table.splitlines() if line.startswith("| CASS"))
    first, *ours = (cell.replace("*", "").split()[0] for cell in row.split("|")[2:-1])
    assert (first, ours) == (printed, [perfect] * (2 if experiment in ("semi", "hopkins") else 3))
    assert all(f"| {method} | – |" in table for method in ("LatLRR", "EnSC", "OMP"))
    assert sorted(path.name for path in output.glob("*.png")) == FIGURES[experiment]
    for name in FIGURES[experiment]:
        with Image.open(output / name) as image:
            assert image.width > 900
    assert stages
    assert "solving" not in stages

    saved = (output / f"{experiment}-scores.jsonl").read_bytes()
    assert reproduce(experiment, small_data, output, n_jobs=1) == table
    assert (output / f"{experiment}-scores.jsonl").read_bytes() == saved


@pytest.mark.parametrize("experiment", EXPERIMENTS)
def test_missing_data_say_where_they_are_published(experiment, tmp_path):
    with pytest.raises(FileNotFoundError, match=r"http://.* The layout read is"):
        reproduce(experiment, tmp_path / "nowhere", tmp_path / "output")
    assert not (tmp_path / "output").exists()


def test_an_unknown_experiment_lists_the_known(tmp_path):
    with pytest.raises(ValueError, match="'hopkins', 'yaleb', 'mnist', 'semi'"):
        reproduce("orl", tmp_path, tmp_path)


@pytest.mark.parametrize("grids", [protocol.IMAGE_GRIDS, hopkins.GRIDS])
def test_every_method_gets_the_same_effort(grids):
    assert list(grids) == list(protocol.METHODS)
    assert len({len(values) for values in grids.values()}) == 1
