import re

import numpy as np
import polars as pl
import pytest
from scipy.io import savemat

import cass
from cass.cli import clusterer, options, terminal
from cass.estimators.names import METHODS, method_class
from cass.explain.descriptions import describe
from cass.vote.verdict import Verdict


def test_distinctive_features_are_named_in_every_output(run, table, tmp_path):
    marker = pl.when(pl.col("kind") == "oak").then("band0").otherwise(0) * 3
    table.with_columns(marker.alias("<i>\x1b[2Jtannin")).write_csv("in.csv")
    done = run("cluster", "in.csv", "-k3", "--json", "-o", "out.npy", "--report", "r.html")
    oak = np.load("out.npy")[table["kind"].index_of("oak")]
    assert done.json["distinctive"][oak][0] == "<i>\x1b[2Jtannin"
    assert done.json["distinctive_effects"][oak][0]["difference"] == "wider"
    assert "<bdi>&lt;i&gt;" in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert f"{oak}: <i> [2Jtannin wider: " in run("cluster", "in.csv", "-k3").out


def test_what_a_user_needs_comes_first_and_the_certificate_last(run, table):
    lines = run("cluster", "spectra.csv", "--truth", "kind").out.splitlines()
    headings = [line.split(":")[0] for line in lines if not line.startswith(" ")]
    assert headings[:6] == ["Read", "Clusters", "Count", "Distinctive", "Trust", "Accuracy"]
    assert headings[-4:] == ["Settings", "Certificate", "Time", "Wrote"]


@pytest.mark.parametrize("noise", [0.01, 3])
def test_one_verdict_drives_the_summary_the_report_and_the_warning(run, tmp_path, noise):
    X, _ = cass.make_subspaces(3, n_samples=40, n_features=20, noise=noise, random_state=0)
    np.save("x.npy", X)
    done = run("cluster", "x.npy", "-k3", "--report", "r.html")
    verdict = Verdict(run("cluster", "x.npy", "-k3", "--json").json["trust"], "")
    assert verdict.level == ("doubtful" if noise > 1 else "clear")
    assert verdict.headline in done.out
    assert f">{verdict.headline}<" in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert (verdict.headline in done.err) == verdict.doubtful == bool(done.err)


def test_the_summary_and_the_report_show_the_same_figures_in_the_tables_units(run, tmp_path):
    data = np.random.default_rng(0).normal(size=(90, 3)) + np.repeat(20 * np.eye(3), 30, axis=0)
    pl.DataFrame(1000 + data, ["mass", "length", "depth"]).write_csv("in.csv")
    out = run("cluster", "in.csv", "-k3", "-o", "out.npy", "--report", "r.html").out
    labels = np.load("out.npy")
    found = describe(cass.load_samples("in.csv"), labels).clusters[labels[0]][0]
    assert found.own.median == pytest.approx(1000 + np.median(data[:30, 0]))
    assert f"{labels[0]}: {found.text}" in out
    page = re.sub("<[^>]*>", "", (tmp_path / "r.html").read_text(encoding="utf-8"))
    assert "mass {}{}{}".format(*found.comparison) in page


def test_unlabelled_pixels_are_not_scored(run):
    X, truth = cass.make_subspaces(2, n_samples=60, n_features=20, noise=0.02, random_state=0)
    order = np.argsort(truth)
    labels = np.where(np.arange(120) % 3, truth[order] + 1, 0)
    savemat("scene.mat", {"cube": X[order].reshape(10, 12, 20), "gt": labels.reshape(10, 12)})
    arguments = "scene.mat --cube --truth gt -k2 --json --report r.html"
    found = run("cluster", *arguments.split()).json
    assert [found[key] for key in ("accuracy", "ari", "nmi", "n_scored")] == [1, 1, 1, 80]


def test_time_covers_reading_and_the_report(run, table, monkeypatch):
    """The clock stands still, except while the file is read and the page is made."""
    from cass import report

    now = 0

    def taking(seconds, function):
        def slowed(*arguments, **keywords):
            nonlocal now
            now += seconds
            return function(*arguments, **keywords)

        return slowed

    monkeypatch.setattr(terminal, "_clock", lambda: now)
    monkeypatch.setattr(cass, "load_samples", taking(100, cass.load_samples))
    monkeypatch.setattr(report, "write_report", taking(20, lambda *_, **__: None))
    out = run("cluster", "spectra.csv", "-k3", "--report", "r.html").out
    assert "120.0 s: reading 100.0, clustering 0.0, describing 0.0, writing 20.0" in out


def test_a_log_gets_the_read_line_at_once_and_then_progress(run, table, monkeypatch, capsys):
    fit, before_fit = cass.CASS.fit, []

    def watched(model, X):
        before_fit.append(capsys.readouterr().out)
        return fit(model, X)

    monkeypatch.setattr(cass.CASS, "fit", watched)
    monkeypatch.setattr(terminal, "LOG_SECONDS", 0)
    done = run("cluster", "spectra.csv", "-k3")
    assert before_fit[0].split()[:3] == ["Read:", "90", "samples"]
    assert "Read:" not in done.out
    assert "cass: solving" in done.err


@pytest.mark.parametrize(("recall", "is_low"), [(0.95, False), (0.6, True)])
def test_an_approximate_search_for_candidates_is_mentioned(run, table, monkeypatch, recall, is_low):
    fit = cass.CASS.fit
    monkeypatch.setattr(
        cass.CASS, "fit", lambda model, X: setattr(fit(model, X), "candidate_recall_", recall)
    )
    done = run("cluster", "spectra.csv", "-k3")
    assert f"{100 * recall:.0f} % of the true nearest" in done.out
    assert ("nearest" in done.err) == is_low


@pytest.mark.parametrize("method", METHODS)
def test_the_command_knows_which_options_each_method_takes(method):
    names = {option.name for option in options.PARAMETERS.options}
    allowed = {name for name in names if method in clusterer.ONLY_FOR.get(name, [method])}
    assert allowed == names & set(method_class(method)().get_params())


def test_the_summary_names_the_view_and_what_the_certificate_covers(run, table):
    X, _ = cass.make_subspaces(3, n_samples=30, n_features=64, noise=0.3, random_state=0)
    np.save("x.npy", X)
    arguments = ["cluster", "x.npy", "-k3", "--max-samples=80"]
    found, out = run(*arguments, "--json", "--report=r.html").json, run(*arguments).out
    name, share = next(iter(found["view_weights"].items()))
    assert f"compared by {found['view']}" in out
    assert f"shares of the vote: {name} {share:.0%}" in out
    assert f"{found['n_fitted']} of 90 were fitted" in out
    assert "fitted samples, each on its 24 candidates" in out
    assert found["settings"]["median_alpha"] > 0


def test_data_without_groups_are_said_to_have_none(run):
    np.save("x.npy", np.random.default_rng(0).normal(size=(300, 20)))
    done = run("cluster", "x.npy", "--report", "r.html")
    assert "1 chosen from the data: the samples do not fall into groups" in done.out
    assert "No clusters were found. Give -k" in done.err


@pytest.mark.parametrize(
    ("shape", "flags", "views"),
    [
        ((90, 64), "--image-shape 4x16", cass.picture_views((4, 16))),
        ((90, 64), "", "auto"),
        ((90, 64), "--image-shape 8x8 --views linear", ["linear"]),
        ((90, 64), "--image-shape 8x8 --n-components 10", "auto"),
        ((9, 10, 64), "--cube", cass.cube_views((9, 10))),
        ((9, 10, 64), "--cube --affine", "auto"),
    ],
)
def test_a_known_shape_adds_views_unless_the_user_chose(run, shape, flags, views, monkeypatch):
    seen = []

    def stop(model, X):
        seen.append(model.views)
        raise ValueError("That is far enough.")

    monkeypatch.setattr(cass.CASS, "fit", stop)
    np.save("x.npy", np.random.default_rng(0).random(shape))
    run("cluster", "x.npy", *flags.split())
    assert seen == [views]
