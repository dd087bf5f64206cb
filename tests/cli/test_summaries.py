"""What a command prints and keeps at its end."""

import pytest
import typer

import hybrid_lrp as lrp
from hybrid_lrp.cli.study_commands import finish
from hybrid_lrp.cli.summary import print_result
from hybrid_lrp.reports.tables import text_table


def test_tables_line_up_whatever_the_names_hold():
    table = text_table(["id", "load"], [["東京", "5"], ["a\nb", "10"]], left=[0])
    assert table.splitlines() == ["  id    load", "  東京     5", "  a b     10"]


@pytest.mark.parametrize(("outputs", "is_saved"), [(["study.csv"], False), ([], True)])
def test_an_interrupted_study_keeps_its_folder_free_if_it_can_resume(tmp_path, outputs, is_saved):
    study = lrp.Study(title="", finding="", rows=[], tables={}, interrupted=True)
    with pytest.raises(typer.Exit):
        finish(study, outputs, tmp_path / "plans")
    assert (tmp_path / "plans").exists() == is_saved


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_auto_is_advised_only_after_another_method(method, capsys):
    instance = lrp.example("kyiv")
    print_result(lrp.Result(problem="siting", method=method, status="unknown", instance=instance))
    assert ("--method auto" in capsys.readouterr().out) == (method != "auto")
