"""CSV folders, as people and spreadsheet programs save them."""

import math

import pytest

import hybrid_lrp as lrp
from tests.instances.io.helpers import CUSTOMERS, DOCUMENT, delivery, faults, folder, quietly

SEMICOLONS = "id;name;x;y;demand\nC1;Café Zürich;1,5;2250,25;1200\n007;St. Mary, Muar;-3;4;5\n"
SAME_CUSTOMERS = {
    "byte-order mark": CUSTOMERS.encode("utf-8-sig"),
    "UTF-16": CUSTOMERS.encode("utf-16"),
    "UTF-16 unmarked": CUSTOMERS.encode("utf-16-be"),
    "Windows lines": CUSTOMERS.replace("\n", "\r\n"),
    "old Mac lines": CUSTOMERS.replace("\n", "\r"),
    "separate accents": CUSTOMERS.replace("é", "e\u0301"),
    "decimal commas": SEMICOLONS,
    "thousands points": SEMICOLONS.replace("2250", "2.250").replace("1200", "1.200"),
    "thousands commas": CUSTOMERS.replace("1200", '"1,200"'),
    "tabs": SEMICOLONS.replace(";", "\t"),
    "separator line": "sep=;\n" + SEMICOLONS,
    "title": "Customers, spring\nName,Export 7\n\n" + CUSTOMERS,
    "empty rows": CUSTOMERS.replace("\n", "\n,,,,\n   \n"),
    "empty columns": "".join(f",{line},\n" for line in CUSTOMERS.splitlines()),
    "spaces": CUSTOMERS.replace("C1,", " C1 , "),
    "minus sign": CUSTOMERS.replace("-3", "−3"),
    "headers": CUSTOMERS.replace("id,name,x,y,demand", "Client ID,NAME, X ,Northing,Demand (kg)"),
}


@pytest.mark.parametrize("way", SAME_CUSTOMERS)
def test_each_way_of_saving_gives_the_same_instance(tmp_path, way):
    assert quietly(lrp.read, folder(tmp_path, customers=SAME_CUSTOMERS[way])).to_dict() == DOCUMENT


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1252", "Café Zürich"), ("cp1251", "Склад на Подоле"), ("cp932", "東京の倉庫センター")],
)
def test_a_code_page_is_guessed_aloud(tmp_path, encoding, name):
    folder(tmp_path, customers=CUSTOMERS.replace("Café Zürich", name).encode(encoding))
    with pytest.warns(lrp.InputWarning, match=f"read as {encoding}"):
        assert lrp.read(tmp_path).customers.name[0] == name


def test_a_row_of_totals_is_no_customer(tmp_path):
    with pytest.warns(lrp.InputWarning, match="row 4: holds totals"):
        instance = lrp.read(folder(tmp_path, customers=CUSTOMERS + "Total,,-1.5,2254.25,1205\n"))
    assert instance.to_dict() == DOCUMENT
    station = quietly(lrp.read, folder(tmp_path, customers=CUSTOMERS + "Total,,2,2,9\n"))
    assert station.customers.id[-1] == "Total"


def test_a_change_is_not_read_by_the_files_decimal_comma(tmp_path):
    instance = lrp.read(folder(tmp_path, customers=SEMICOLONS), changes={"customers.x": "1.250"})
    assert instance.customers.x.tolist() == [1.25, 1.25]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"customers": "id;x;y;demand\nA;1;2;1.234\n"}, "'1.234' has two readings"),
        ({"customers": 'id,x,y,demand\nA,1,2,"1,234"\n'}, "'1,234' has two readings"),
        ({"customers": "id;x;y;demand\nA;1,5;2.5;1,234\n"}, "'1,234' has two readings"),
        ({"settings": "name;value\nproblem;siting\ndistance_factor;1.609\n"}, "two readings"),
        ({"settings": "name,value\nproblem,siting\nproblem,two-stage\n"}, "is there twice"),
        ({"customers": "id,x,y,demand\nA,1,2,1,5\n"}, "row 2: has more cells than the header"),
        ({"customers": 'id,name,x,y\nA,"a,1,2\nB,b,1,2\n'}, "row 2: its quotes do not pair up"),
        ({"customers": "id,x,y,x\nA,1,2,3\n"}, "means the same as 'x'"),
        ({"customers": "Title\n\nid,x,y,qty\nA,1,2,-3\n"}, "row 4 (A), column demand (qty): -3"),
        ({"customers": ""}, "customers.csv: is empty"),
        ({"clients": CUSTOMERS, "vehicels": "id\n"}, "Did you mean 'vehicles'?"),
        ({"distances": "from,to,km\nF1,C1,2\n"}, "column distance: is missing"),
        ({"distances": "a,b,c\nx,y,2\n"}, "has neither the columns"),
        ({"distances": ",C1,007\nF1,1,far\n"}, "row 2, column 007: 'far' is not a number"),
        ({"distances": ",C1,7\nF1,1,2\n"}, "top row: '7' is not the id"),
        ({"distances": "C1,007\nF1,1,2\n"}, "has more cells than the header"),
        ({"distances": ",C1\nF1,1\n", "distances_2": ",C1\nF1,2\n"}, "distances.csv, row 2"),
    ],
)
def test_what_is_doubtful_gets_a_message(tmp_path, tables, message):
    assert message in faults(lrp.read, folder(tmp_path, **tables))


def test_the_faults_of_all_files_come_at_once(tmp_path):
    message = faults(
        lrp.read, folder(tmp_path, facilities="id,x,y\nF,a,1\n", customers="id,x,y\nC,1,b\n")
    )
    assert "facilities.csv" in message
    assert "customers.csv" in message


@pytest.mark.parametrize(
    "tables",
    [
        {"distances": ",C1,007\nF1,1.5,\nF2,0,4\n"},
        {"distances": "Road km\n\nfrom;007;C1\nF2;4;0\nF1;inf;1,5\n"},
        {"distances": "id,F1,F2\nC1,1.5,0\n007,,4\n"},
        {"distances": ",F1,F2,C1,007\nF1,0,9,1.5,\nF2,9,0,0,4\nC1,7,7,0,9\n007,7,7,9,99999\n"},
        {"distances": ",C1\nF1,1.5\nF2,0\n", "distances_rest": "origin,to,distance\nF2,007,4\n"},
    ],
)
def test_a_matrix_may_have_any_shape(tmp_path, tables):
    assert delivery(quietly(lrp.read, folder(tmp_path, **tables))) == [[1.5, math.inf], [0, 4]]


def test_half_a_matrix_gets_a_warning(tmp_path):
    with pytest.warns(lrp.InputWarning, match="half of the matrix is blank"):
        lrp.read(folder(tmp_path, distances=",F1,F2,C1\nF1,0,,\nF2,1,0,\nC1,2,3,0\n"))


def test_repeated_ids_on_a_matrix_need_whole_tables_or_a_corner(tmp_path):
    tables = {"facilities": "id\n1\n2\n", "customers": "id\n1\n2\n3\n"}
    whole = lrp.read(folder(tmp_path, **tables, distances=",1,2,3\n1,5,6,7\n2,8,9,1\n"))
    assert delivery(whole) == [[5, 6, 7], [8, 9, 1]]
    assert "corner cell" in faults(lrp.read, folder(tmp_path, **tables, distances=",1\n1,5\n"))
    named = lrp.read(folder(tmp_path, **tables, distances="facilities:customers,1\n1,5\n"))
    assert delivery(named)[0][0] == 5
