"""A column that bears on the result is honoured, or refused by name."""

import pytest

HONOURED = [
    ("cutback", "pol", "H", {"polarization": "horizontal"}),
    ("cutback", "Polarisation (V/H)", "Vertical", {"polarization": "vertical"}),
    ("cutback", "HOP", "2.000000e+00", {"hop": 2}),
    ("cutback", "Method", "flat", {"method": "flat"}),
    ("cutback", "earth radius (km)", "6371", {"earth_radius": 6371e3}),
    ("cutback", "h' (km)", "74", {"height": 74e3}),
    ("cutback", "hprime_km", "74", {"height": 74e3}),
    ("cutback", "f__mhz", "0.1", {"frequency": 1e5}),
    ("cutback", "k", "4/3", {"alpha": 0.75}),
    ("cutback", "N_s (N-units)", "301", {"alpha": pytest.approx(0.750028, abs=5e-7)}),
    ("cutback", "Resistivity [ohm-m]", "200", {"sigma": 0.005}),
    ("cutback", "λ (m)", "2200", {"frequency": 299792458 / 2200}),
    ("cutback", "sigma_tx", "4", {"sigma": 4}),
    ("cutback", "sigma_rx", "4", {"receiver_sigma": 4}),
    ("cutback", "σ (rx) [mS/m]", "4", {"receiver_sigma": 0.004}),
    ("cutback", "RxConductivity_mS_m", "4", {"receiver_sigma": 0.004}),
    ("cutback", "permittivity at the far end", "9", {"receiver_epsilon": 9}),
    ("cutback", "Transmitter ground", "sea", {"sigma": 5, "epsilon": 80}),
    ("cutback", "ground (receiver)", "sea", {"receiver_sigma": 5, "receiver_epsilon": 80}),
    ("cutback", "Receiver", "sea", {"receiver_sigma": 5, "receiver_epsilon": 80}),
    ("cutback", "kHz", "333", {"frequency": 333e3}),
    ("field", "ionosphere", "Night", {"height": 85e3, "beta": 0.5e-3}),
    ("field", "beta (1/km)", "0.3", {"beta": 0.3e-3}),
    ("field", "beta_per_km", "0.3", {"beta": 0.3e-3}),
    ("field", "Power [kW]", "10", {"power": 1e4}),
    ("field", "kW", "10", {"power": 1e4}),
    ("field", "dip_deg", "-30", {"dip": -30}),
    ("field", "hops", "2", {"hops": 2}),
    ("pendulum", "Gravity [cm/s^2]", "162", {"gravity": 1.62}),
    ("pendulum", "T [°C]", "20", {"T": 293.15}),
    ("pendulum", "t_min", "2", {"t": 120}),
    ("pendulum", "swings", "9007199254740993", {"swings": 9007199254740993}),
    ("pendulum", "Material", "007", {"material": "007"}),
    ("pendulum", "mount", "SPRING", {"mount": "spring"}),
]
REFUSED = [
    ("cutback", "pol", "0", "is a code"),
    ("cutback", "polarization", "TM", "not one of"),
    ("cutback", "ipol", "1", "looks like polarization"),
    ("cutback", "polarisaton", "1", "looks like polarization"),
    ("cutback", "antenna polarization", "H", "looks like polarization"),
    ("cutback", "mode", "horizontal", "looks like polarization"),
    ("cutback", "hop", "1.5", "not a whole number"),
    *(("cutback", name, "2", "looks like hop") for name in ("hops", "nhops", "No. of hops")),
    ("cutback", "method", "contuor", "Did you mean contour?"),
    ("cutback", "method", "2", "is a code"),
    ("cutback", "effective earth radius [km]", "8500", "looks like earth_radius"),
    ("cutback", "radius_km", "6371", "looks like earth_radius"),
    ("cutback", "k_eff", "1.33", "looks like k_factor"),
    ("cutback", "refractivty", "301", "looks like refractivity"),
    ("cutback", "virtual height [km]", "85", "looks like height"),
    ("cutback", "h_iono", "85", "looks like height"),
    ("cutback", "FREQKHZ", "60", "looks like frequency"),
    ("cutback", "carrier [kHz]", "60", "looks like frequency"),
    ("cutback", "soil cond", "0.01", "looks like sigma"),
    ("cutback", "sgm", "0.01", "looks like sigma"),
    ("cutback", "heff_km", "85", "looks like height"),
    ("cutback", "rx_gnd", "3", "looks like receiver"),
    ("cutback", "ground_id", "3", "looks like ground"),
    ("cutback", "er", "15", "looks like epsilon"),
    ("cutback", "a_e [km]", "8500", "looks like earth_radius"),
    ("cutback", "N0", "315", "looks like refractivity"),
    ("cutback", "rx_soil", "wet", "looks like receiver"),
    ("cutback", "sig", "0.01", "looks like sigma"),
    ("cutback", "rxcond", "0.01", "looks like receiver_sigma"),
    ("cutback", "sigma_r", "0.01", "looks like receiver_sigma"),
    ("cutback", "rx_resistivity", "200", "looks like receiver_sigma"),
    ("cutback", "ground2", "sea", "looks like receiver"),
    ("cutback", "rx", "sea", "looks like receiver"),
    ("cutback", "receiver", "lnad", "Did you mean land?"),
    ("cutback", "receiver", "very dry", "not a known receiver"),
    ("cutback", "rx_ground", "Oslo", "not a known receiver"),
    ("cutback", "ground class", "7", "looks like ground"),
    ("cutback", "terrain", "sea", "looks like ground"),
    ("field", "rx_ground", "sea", "one ground for the whole path"),
    ("field", "ground (rx)", "sea", "one ground for the whole path"),
    ("field", "sigma_rx", "4", "one sigma for the whole path"),
    ("field", "time", "night", "looks like ionosphere"),
    ("field", "ERP (kW)", "50", "looks like power"),
    ("field", "P_tx__watt", "50", "looks like power"),
    ("field", "power", "50", '"power [kW]"'),
    ("field", "beta", "0.3", '"beta [/km]"'),
    ("field", "true azimuth", "50", "looks like azimuth"),
    ("field", "deg", "50", "fits more than one axis"),
    ("pendulum", "gravty", "1.62", "looks like gravity"),
    ("pendulum", "local gravity", "1.62", "looks like gravity"),
    ("pendulum", "materail", "iron", "looks like material"),
    ("pendulum", "n_swings", "3", "looks like swings"),
    ("pendulum", "swings", "1e30", "outside the range"),
    ("pendulum", "gravity [kg]", "1", "not a unit of gravity"),
    ("pendulum", "material", "", "the cell is empty"),
]
ORDINARY = {
    **dict.fromkeys(("id", "nr", "No.", "n", "index", "case", "year", "site", "path", "ref"), "2"),
    **dict.fromkeys(("name", "notes", "comment", "site name", "label ground"), "sea"),
    **dict.fromkeys(("tx", "rx", "transmitter", "receiver", "country"), "Iceland"),
    **dict.fromkeys(("antenna height [m]", "site height (m)", "elevation [m]"), "1200"),
    **dict.fromkeys(("h_tx__meter", "h_rx__meter", "receiver gain", "rx_id", "snr", "ft"), "10"),
    **dict.fromkeys(("ground elevation", "bandwidth [kHz]", "temperature", "weight"), "12"),
    **dict.fromkeys(("field strength", "K-index", "duration_h", "factor", "count"), "3"),
    **dict.fromkeys(("measured [dB]", "amplitude", "phase [rad]", "input_phase"), "1.5"),
    "method": "measured",
    "geometry": "POINT (9 50)",
    "terrain": "flat",
    "NS": "N",
    "antenna": "vertical",
    "hop": "",
    "date": "2024-03-01",
    "Latitude": "54.9",
    "ground_wave_db [dB(µV/m)]": "40",
    "hop1_db": "2",
    "field_phase [rad]": "1",
}
FIRST = {
    "cutback": ("d_km", "distance"),
    "field": ("d_km", "distance"),
    "pendulum": ("length",) * 2,
}


def table(model, header, cell):
    return f'{FIRST[model][0]},"{header}"\n500,"{cell}"\n'


@pytest.mark.parametrize(("model", "header", "cell", "expected"), HONOURED)
def test_a_usual_spelling_is_honoured(values, model, header, cell, expected):
    found = values(table(model, header, cell), model)
    del found[FIRST[model][1]]
    assert found == {name: [value] for name, value in expected.items()}


@pytest.mark.parametrize(("model", "header", "cell", "cause"), REFUSED)
def test_a_doubtful_column_is_refused_by_name(fault, model, header, cell, cause):
    message = fault(table(model, header, cell), model)
    assert f'column "{header}"' in message
    assert cause in message


@pytest.mark.parametrize("model", FIRST)
def test_ordinary_columns_are_labels(values, model):
    kept = {k: v for k, v in ORDINARY.items() if model == "field" or k != "hop1_db"}
    text = f"{FIRST[model][0]},{','.join(kept)}\n500,{','.join(kept.values())}\n"
    assert list(values(text, model)) == [FIRST[model][1]]


def test_the_advice_to_keep_a_label_works(values):
    for model, header, cell, _ in REFUSED:
        assert list(values(table(model, f"label {header}", cell), model)) == [FIRST[model][1]]


def test_the_far_ground_is_not_excused_by_the_near_one(fault):
    assert "looks like receiver_sigma" in fault("sigma,sigma_2\n1,2\n")
    assert "one ground for the whole path" in fault("ground,rx_ground\nsea,land\n", "field")


def test_one_known_ground_among_many_towns_is_not_passed_over(fault):
    assert "not a known receiver" in fault("d_km,receiver\n" + "5,Oslo\n" * 200 + "5,sea\n")


def test_an_output_is_not_the_axis_that_differs_in_case(values):
    assert values("length [cm],Length [m]\n50,7\n", "pendulum") == {"length": [0.5]}


def test_a_list_of_text_alone(values):
    found = values("Bobs\nmaterial\nmaterial 2\n#a0522d\nmean\n", "pendulum")
    assert found == {"material": ["material 2", "#a0522d", "mean"]}


def test_a_bare_unit_names_the_one_axis_that_fits(values, fault):
    assert values("km\n1250\n") == {"distance": [1250e3]}  # too high for the ionosphere
    assert values("km\n80\n", fixed={"height": 70e3}) == {"distance": [80e3]}
    assert values("km,d_km\n80,900\n") == {"height": [80e3], "distance": [900e3]}
    assert '"height [km]" or "distance [km]"' in fault("km\n80\n")


def test_two_columns_of_one_quantity_must_agree(values, fault):
    assert values("km,Miles\n1250,777\n2010,1249\n") == {"distance": [1250e3, 2010e3]}
    assert values("Miles,km\n777.0,1250.0\n") == {"distance": [1250e3]}
    assert values("d_km,Miles\n500,311\n") == {"distance": [500e3]}
    assert values("k,alpha\n1.333,0.75\n") == {"alpha": [0.75]}
    assert 'row 3 has "1259" here but "2010" there' in fault("km,Miles\n1250,777\n2010,1259\n")
    assert 'alpha is also in column "alpha"' in fault("k,alpha\n1,0.75\n")
    assert "with other names" in fault("ground,tx_ground\nsea,land\n")


def test_the_hint_offers_each_unit_that_fits(fault):
    assert '"frequency [Hz]" or "frequency [kHz]"' in fault("Frequency\n19600\n")
    assert 'column "frequency [Hz]", with' in fault("Frequency\n77500\n")


def test_values_out_of_range_pass_on_request(values, fault):
    text = "d_km,k,hop\n50000,20,30\n"
    assert values(text, check_range=False) == {"hop": [30], "alpha": [0.05], "distance": [5e7]}
    assert "3 problems" in fault(text)
