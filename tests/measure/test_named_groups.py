"""Named groups, against scipy and numpy; and tables as DataFrames."""

import csv
import pickle
import sys

import numpy as np
import pytest
from matplotlib.figure import Figure
from samples import FORK
from scipy import stats

import arborview as av

A, B, C = [1.0, 4.0, 2.5, 7.0, 3.0], [6.0, 9.0, 8.0, 5.0, np.nan], [10.0]


def tables(**groups):
    return {name: {"length_um": np.array(values, float)} for name, values in groups.items()}


def test_two_groups_get_the_rank_sum_test_without_what_is_missing():
    found, expected = av.measure.compare_groups(tables(a=A, b=B)), stats.mannwhitneyu(A, B[:4])
    assert (found["statistic"][0], found["p"][0]) == pytest.approx(tuple(expected))
    assert (found["n"].tolist(), found["missing"].tolist()) == ([5, 4], [0, 1])
    assert [found[x][0] for x in ("lower_quartile", "median", "upper_quartile")] == [2.5, 3, 4]
    assert found["sd"][1] == pytest.approx(np.std(B[:4], ddof=1))


def test_more_groups_get_kruskal_wallis_and_an_empty_one_takes_no_part():
    found = av.measure.compare_groups(tables(a=A, b=B, c=C, d=[]))
    assert (found["statistic"][0], found["p"][0]) == pytest.approx(tuple(stats.kruskal(A, B[:4], C)))
    assert found["n"].tolist() == [5, 4, 1, 0] and np.isnan(found["sd"][2:]).all()
    assert av.measure.compare_groups(tables(a=A, b=[np.nan]))["test"][0] == "none"
    assert av.measure.compare_groups(tables(a=[1, 1], b=[1], c=[1]))["p"][0] == 1


def test_the_plot_has_each_value_the_medians_n_and_the_test():
    av.plots.groups(axes := Figure().add_subplot(), av.measure.by_group(tables(a=A, b=B, c=C)), "length_um")
    assert [dots.get_offsets()[:, 1].tolist() for dots in axes.collections] == [A, B[:4], C]
    assert [line.get_ydata()[0] for line in axes.lines[1::2]] == [3, 7]
    assert [x.get_text() for x in axes.get_xticklabels()] == ["a\nn = 5", "b\nn = 4\n1 missing", "c\nn = 1"]
    h, p = stats.kruskal(A, B[:4], C)
    assert axes.get_title() == f"Kruskal–Wallis test\nH(2) = {h:.2f}, p ≈ {p:.2g}"
    assert axes.get_ylabel() == "Length (µm)"


def test_the_plot_does_not_pool_parts(load):
    totals = av.measure.totals(load(FORK))
    with pytest.raises(av.ArborviewError, match="more than one part"):
        av.plots.groups(Figure().add_subplot(), {"a": totals, "b": totals}, "length_um")


@pytest.fixture
def flags(write, tmp_path):
    for name, lengths in (("short", (10, 20, 30)), ("long", (40, 50, 60, 25))):
        for length in lengths:
            write(f"1 2 0 0 0 0.5 -1\n2 2 {length} 0 0 0.5 1\n", f"{name}/{length}.swc")
    return "--group", f"short={tmp_path / 'short'}", "--group", f"$long$={tmp_path / 'long' / '*.swc'}"


def test_the_command_writes_the_rows_and_the_tests(command, flags, tmp_path):
    assert command("measure", *flags, "-o", tmp_path / "a.csv", "--tests", tmp_path / "t.csv")[0] == 0
    rows, tests = (list(csv.DictReader((tmp_path / x).read_text().splitlines())) for x in ("a.csv", "t.csv"))
    assert [(row["group"], row["length_um"]) for row in rows[2:4]] == [("short", "30"), ("$long$", "25")]
    p = next(float(row["p"]) for row in tests if row["measure"] == "length_um")
    assert p == pytest.approx(stats.mannwhitneyu([10, 20, 30], [40, 50, 60, 25]).pvalue)


def test_the_command_plots_several_measures(command, flags, tmp_path):
    assert command("plot", *flags, "--measure", "length_um,terminals", "-o", tmp_path / "a.svg")[0] == 0
    page = (tmp_path / "a.svg").read_text("utf-8")
    for text in ("U = 1, p = 0.11", "$long$", "n = 4", "Terminals", "Dots: axons"):
        assert text in page


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("measure --group a=x", "two groups or more"),
        ("measure --group x --group b=y", "takes NAME=INPUT"),
        ("measure x --group a=x --group b=y", "every input needs one"),
        ("plot x.swc --measure length_um -o a.pdf", "go only with each other"),
    ],
)
def test_mistakes_in_groups(command, words, message):
    status, _, errors = command(*words.split())
    assert status == 1 and message in errors


def test_every_table_is_a_dict_that_pickles_and_has_to_dataframe(load):
    spike = av.simulate(cell := load(FORK))
    every = [spike.table(), av.compare_models([spike]), av.compare_arrivals(spike, spike)]
    every += [av.measure.axons(spike), av.measure.sholl(cell), av.measure.totals(cell)]
    for table in every:
        again = pickle.loads(pickle.dumps(table))
        assert isinstance(again, dict) and table == dict(table) and hasattr(again, "to_dataframe")
        np.testing.assert_equal(again, table)


def test_a_dataframe_has_the_columns_and_serves_as_a_table(load):
    pytest.importorskip("pandas")
    frame = av.measure.totals(load(FORK)).to_dataframe()
    assert frame.set_index("part").loc["axon", "length_um"] == pytest.approx(130)
    frame = av.measure.by_group(tables(a=A, b=B)).to_dataframe()
    assert av.measure.compare_groups(frame)["p"][0] == pytest.approx(stats.mannwhitneyu(A, B[:4]).pvalue)


def test_without_pandas_the_error_says_how_to_get_it(load, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(av.ArborviewError, match="pip install pandas"):
        av.measure.totals(load(FORK)).to_dataframe()
