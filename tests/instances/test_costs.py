import pytest

import hybrid_lrp as lrp

# Serhieiev and Us 2023, Table 1.
TRUCK = {"litres_per_km": 0.28, "fuel_price": 43.27, "maintenance_per_km": 0.2}
TRUCK |= {"vehicle_price": 1_500_000, "vehicle_life_km": 1_000_000, "yearly_insurance": 5000}
CAR = {"litres_per_km": 0.07, "fuel_price": 44.49, "maintenance_per_km": 0.1}
CAR |= {"vehicle_price": 300_000, "vehicle_life_km": 200_000, "yearly_insurance": 2500}


@pytest.mark.parametrize(
    ("vehicle", "wage", "right", "printed"),
    [(TRUCK, 30_000, 16.98, 13.89), (CAR, 18_000, 6.61, 4.75)],
)
def test_cost_per_km_and_the_papers_slip(vehicle, wage, right, printed):
    assert lrp.cost_per_km(**vehicle, monthly_wage=wage) == pytest.approx(right, abs=0.005)
    assert lrp.cost_per_km(**vehicle, monthly_wage=wage / 100) == pytest.approx(printed, abs=0.005)


def test_the_wage_alone():
    assert lrp.cost_per_km(monthly_wage=30_000, hours_per_month=160, speed=60) == 3.125


# Danchuk, Bakulich and Svatko 2019, Table 3.
@pytest.mark.parametrize(
    ("km", "tonne_km", "minutes", "stops", "trunk", "cost"),
    [
        (10, 184.5, (92, 30, 16), 2, True, 564.00),
        (12, 131.4, (56, 30, 16), 2, True, 517.43),
        (14, 84.7, (32, 30, 16), 2, True, 498.60),
        (33.1, 327.22, (92, 240, 128), 16, False, 1000.30),
        (22.7, 139.52, (56, 150, 80), 10, False, 634.94),
        (19.4, 69.98, (32, 75, 40), 5, False, 424.92),
    ],
)
def test_trip_cost(km, tonne_km, minutes, stops, trunk, cost):
    names = ("loading_minutes", "document_minutes", "manoeuvring_minutes")
    stated = lrp.trip_cost(km, tonne_km, trunk=trunk, **dict(zip(names, minutes, strict=True)))
    assert stated == pytest.approx(cost, abs=0.005)
    implied = lrp.trip_cost(km, tonne_km, trunk=trunk, tonnes=minutes[0] / 5, stops=stops)
    assert implied == pytest.approx(stated)


def test_rates_are_parameters():
    rates = {"litres_per_km": 0.1, "litres_per_hour": 0, "fuel_price": 2, "hourly_wage": 20}
    assert lrp.trip_cost(100, speed=50, **rates) == pytest.approx(10 * 2 + 2 * 20)


@pytest.mark.parametrize("bad", [{"speed": 0}, {"fuel_price": -1}, {"fuel_price": "2"}])
def test_bad_rates_are_named(bad):
    with pytest.raises(lrp.InputError, match=next(iter(bad))):
        lrp.trip_cost(10, **bad)
    with pytest.raises(lrp.InputError, match=next(iter(bad))):
        lrp.cost_per_km(**bad)
