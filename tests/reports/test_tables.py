from hybrid_lrp.reports.tables import ReportTable


def test_a_wide_table_continues_below_with_every_figure_whole():
    row = {"case": "a"} | {f"part_{number}": 1_234_567.25 + number for number in range(9)}
    text = ReportTable("Wide", [row]).text(width=40)
    assert max(map(len, text.splitlines())) <= 40
    assert all(f"{value:,.2f}" in text for value in list(row.values())[1:])
    assert text.count("case") == 5
