"""Pages, pictures, GeoJSON and comparisons, read back with other parsers."""

import csv
import html
import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import openpyxl
import pytest
from matplotlib.image import imread

import hybrid_lrp as lrp
from hybrid_lrp import reports
from hybrid_lrp.instances.columns import PROBLEMS
from hybrid_lrp.instances.examples import example
from hybrid_lrp.reports import workbook
from hybrid_lrp.results.result import REPORT_SUFFIXES
from hybrid_lrp.studies.comparison import compare
from tests.reports.samples import AWKWARD_IDS, awkward_sample, result_of, sample, town

pytestmark = pytest.mark.filterwarnings("ignore:.*coordinates:hybrid_lrp.InputWarning")


def page_text(path):
    body = re.search(r"<body>(.*?)<script", path.read_text(encoding="utf-8"), re.S)[1]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())


def page_of(result, folder):
    result.write(folder / "plan.html")
    return page_text(folder / "plan.html")


def features_of(result, folder):
    result.write(folder / "plan.geojson")
    features = json.loads((folder / "plan.geojson").read_text(encoding="utf-8"))["features"]
    by_kind = {}
    for feature in features:
        by_kind.setdefault(feature["properties"]["kind"], []).append(feature)
    return by_kind


def without_plan(status, instance=None, **more):
    instance = instance or example("blood-banks")
    return lrp.Result(
        problem=instance.problem, method="search", status=status, instance=instance, **more
    )


@pytest.mark.parametrize(
    ("bound_share", "words"),
    [
        (1.0, "Optimal plan, at a cost of {cost}"),
        (0.99, "Feasible plan, at a cost of {cost}: at most 1.1% above the optimum"),
        (0.4, "Feasible plan, at a cost of {cost} The plan keeps every rule. It is proven"),
        (0.4, "is not a known loss"),
        (0.0, "No lower bound is known"),
    ],
)
def test_the_verdict_comes_first_and_a_weak_bound_stays_out_of_it(bound_share, words, tmp_path):
    known = sample("two-echelon")
    text = page_of(result_of(known.instance, known.plan, bound_share), tmp_path)
    assert 0 < text.find(words.format(cost=f"{known.objective:,.2f}")) < text.find("Map")


def test_a_result_without_a_plan_says_why(tmp_path):
    text = page_of(without_plan("infeasible", reason="customer 3 is too far"), tmp_path)
    assert "No plan can keep every rule The reason: customer 3 is too far." in text
    assert "Not a real map" in text
    text = page_of(without_plan("unknown", lower_bound=1234.5), tmp_path)
    assert "No plan was found A plan may still exist" in text
    assert "Lower bound 1,234.50" in text


def test_a_saved_result_is_not_believed_against_the_checker(tmp_path):
    saved = replace(sample("location-routing"), status="optimal", audit=None)
    dearer = saved.instance.with_changes({"facilities.opening_cost": 1000})
    text = page_of(replace(saved, instance=dearer), tmp_path)
    assert "Optimal" not in text
    assert f"{lrp.check(dearer, saved.plan).objective:,.2f}" in text


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_plan_full_of_faults_is_still_reported(problem, tmp_path):
    plan = lrp.Plan(
        facilities=["F1", "F9"],
        unserved=["C9"],
        routes=[lrp.Route("delivery", "bus", "F9", ["C1", "C9"]), lrp.Route("air", "", "", [])],
        flows=[lrp.Flow("delivery", "F2", "C9", -1), lrp.Flow("trunk", "S9", "F1", float("nan"))],
    )
    faulty = replace(sample(problem), plan=plan, audit=None)
    assert "The plan does not check" in page_of(faulty, tmp_path)
    for suffix in (".xlsx", ".geojson", ".svg"):
        faulty.write(tmp_path / f"plan{suffix}")
    assert "violations" in openpyxl.load_workbook(tmp_path / "plan.xlsx").sheetnames


@pytest.mark.parametrize("suffix", REPORT_SUFFIXES)
def test_every_format_takes_a_lone_site_and_no_plan(suffix, tmp_path):
    site = [{"id": "F", "lat": 10, "lon": 20}]
    lone = lrp.from_tables({"settings": {"problem": "siting"}, "facilities": site, "customers": []})
    for result in (result_of(lone, lrp.Plan()), without_plan("unknown")):
        result.write(tmp_path / f"{result.status}{suffix}")
    assert [path.stat().st_size > 100 for path in tmp_path.iterdir()] == [True, True]


def test_the_tours_of_a_siting_plan_are_shown_apart_from_its_cost(tmp_path):
    plain = town(8, 2, "siting")
    tour = lrp.Route("delivery", "vehicle", "F0", plain.instance.customers.id)
    details = {"tours": {"each": [{"facility": "F0", "length": 77.25}]}}
    toured = replace(plain, tours=[tour], details=details)
    assert "77.25 C0 → C1" in page_of(toured, tmp_path)
    assert len(features_of(toured, tmp_path)["tour"][0]["geometry"]["coordinates"]) == 10


def test_geojson_has_longitude_first_and_closed_routes(tmp_path):
    result = town()
    features, customers = features_of(result, tmp_path), result.instance.customers
    points = [feature["geometry"]["coordinates"] for feature in features["customer"]]
    assert points == [list(pair) for pair in zip(customers.lon, customers.lat, strict=True)]
    assert sum(f["properties"]["cost"] for f in features["route"]) == pytest.approx(
        result.objective
    )
    for feature, route in zip(features["route"], result.plan.routes, strict=True):
        line = feature["geometry"]["coordinates"]
        assert line[0] == line[-1]
        assert line[1:-1] == [points[customers.index[stop]] for stop in route.stops]


def test_geojson_makes_up_no_coordinates(tmp_path):
    with pytest.warns(lrp.InputWarning, match="no geometry"):
        features = features_of(without_plan("unknown"), tmp_path)
    assert [feature["geometry"] for feature in features["customer"]] == [None] * 20


def test_pictures_show_users_text_as_typed(tmp_path):
    result = awkward_sample("two-echelon")
    result.write(tmp_path / "plan.svg")
    picture = ElementTree.parse(tmp_path / "plan.svg").getroot()
    assert result.name in picture.itertext()
    assert not [element for element in picture.iter() if element.tag.endswith("script")]
    assert result._repr_svg_() == (tmp_path / "plan.svg").read_text(encoding="utf-8")


def test_the_png_has_each_open_facilitys_colour(tmp_path):
    town().write(tmp_path / "plan.PNG")
    pixels = (imread(tmp_path / "plan.PNG", "png")[..., :3] * 255).round()
    opened = [f for f in features_of(town(), tmp_path)["facility"] if f["properties"]["open"]]
    assert len(opened) == 2
    for facility in opened:
        color = list(bytes.fromhex(facility["properties"]["color"][1:]))
        assert (pixels == color).all(axis=-1).sum() > 500


def test_a_refused_write_leaves_the_earlier_file_whole(tmp_path, monkeypatch):
    (tmp_path / "plan.xlsx").write_text("earlier")
    monkeypatch.setattr(workbook, "MOST_ROWS", 30)
    with pytest.raises(lrp.InputError, match="40 rows of stops do not fit"):
        town().write(tmp_path / "plan.xlsx")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_a_comparison_in_each_format(tmp_path):
    best = awkward_sample("siting")
    flows = [replace(flow, from_=AWKWARD_IDS["F2"]) for flow in best.plan.flows]
    unlimited = best.instance.with_changes({"facilities.capacity": 999})
    plans = {"=best": best.plan, "<b>dear": replace(best.plan, flows=flows), "none": lrp.Plan()}
    saved = [replace(best, plan=plan, method=method) for method, plan in plans.items()]
    results = compare(unlimited, methods=[], plans=saved, bound_time=0)
    for suffix in reports.COMPARISON_SUFFIXES:
        reports.write_comparison(results, tmp_path / f"all{suffix}")
    first, second = results[0].objective, results[1].objective

    text = page_text(tmp_path / "all.html")
    assert f"The cheapest plan costs {first:,.2f}, from =best" in text
    assert "<b>dear feasible" in text
    assert "none unknown" in text
    assert AWKWARD_IDS["F2"] in text
    gaps = openpyxl.load_workbook(tmp_path / "all.xlsx")["pairwise_gaps"]
    assert (gaps["A2"].value, gaps["A2"].data_type) == ("=best", "s")
    assert gaps["B3"].value == pytest.approx((second - first) / second)
    with (tmp_path / "all.csv").open(encoding="utf-8-sig") as file:
        rows = [(row["method"], row["objective"]) for row in csv.DictReader(file)]
    assert rows == [("'=best", str(first)), ("<b>dear", str(second)), ("none", "")]
    documents = json.loads((tmp_path / "all.json").read_text(encoding="utf-8"))
    assert documents == [result.to_dict() for result in results]

    reports.write_comparison(results[2:], tmp_path / "none.html")
    assert "No method found a plan" in page_text(tmp_path / "none.html")
    with pytest.raises(lrp.InputError, match=r"\.html, \.xlsx, \.json, \.csv"):
        reports.write_comparison(results, tmp_path / "all.png")
