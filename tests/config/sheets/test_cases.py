import json

import pytest

from sweep.config.load import load_config
from sweep.config.sheets.cases import read_cases
from sweep.errors import InputError


def test_cases_are_crossed_with_the_other_axes(write, config):
    write("p.csv", "Path name,d_km,ground\n Oslo ,500,sea\nRome,500,Land\n")
    source = config({"cases": "p.csv"}, sigma=..., epsilon=..., distance=..., alpha=[0.75, 1])
    spec = load_config(write("a.json", json.dumps(source))).spec
    assert spec.sizes == {"case": 2, "alpha": 2, "height": 1, "frequency": 1}
    case = spec.dimensions[0]
    assert list(case.coordinates) == ["sigma", "epsilon", "distance"]
    assert case.labels == {"ground": ("sea", "land"), "path_name": ("Oslo", "Rome")}


def test_label_keys_are_safe_and_unique(write, config):
    header = "d_km,Name,name,../Größe,Трасса,Phase,case,_sweep,2nd,,%,h.,NUL"
    path = write("p.csv", f"{header}\n5" + ",t" * 12)
    spec = load_config(config({"cases": path}, distance=...)).spec
    assert list(spec.dimensions[0].labels) == [
        *("name", "name_2", "grosse", "trassa", "label_phase", "label_case", "sweep"),
        *("label_2nd", "column_10", "column_11", "label_h", "label_nul"),
    ]


def test_each_axis_is_given_exactly_once(write, config, refusal):
    path = write("p.csv", "d_km,sigma\n5,1")
    message = refusal(config({"cases": path}, sigma=..., epsilon=..., height=..., ground="sea"))
    assert f'{path}, column "d_km": distance is given twice, here and in axes.distance' in message
    assert "sigma is given twice, here and in axes.ground" in message
    assert "axes.height: it is missing" in refusal(
        config({"cases": path}, sigma=..., distance=..., height=...)
    )


def test_a_list_named_on_the_command_line(write, config, refusal, tmp_path, monkeypatch):
    path = write("a.json", json.dumps(config(distance=...)))
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    assert "does not exist" in refusal(path, ["cases=p.csv"])
    write("here/p.csv", "d_km\n5")
    assert load_config(path, ["cases=p.csv"]).spec.axes["distance"].tolist() == [5000]
    write("p.csv", "d_km\n6")
    assert "Give its full path" in refusal(path, ["cases=p.csv"])


@pytest.fixture
def cases(write, models):
    def read(text, given=None, outputs=("amplitude",), model="cutback"):
        keyed = {key.partition(".")[2]: (key, values) for key, values in (given or {}).items()}
        return read_cases(write("p.csv", text), models[model], keyed, outputs)

    return read


def test_a_constant_column_sets_its_option(cases):
    found = cases("d_km,hop,method,pol\n5,2,flat,V\n6,2,Flat,H\n")
    assert found.options == {"hop": 2, "method": "flat"}
    assert list(found.dimension.coordinates) == ["polarization", "distance"]
    assert list(found.dimension.labels) == ["hop", "method"]
    assert 'column "hop" sets hop = 2 for all rows' in " ".join(found.notes)
    assert "change no value" not in " ".join(found.notes)


def test_an_option_that_cannot_vary_is_refused(cases):
    with pytest.raises(InputError, match='"auto" in row 2 and "flat" in row 4'):
        cases("d_km,method\n5,auto\n6,auto\n7,flat\n")


def test_a_list_of_one_option_is_still_a_dimension(cases):
    assert cases("name,hop\nA,2\n").dimension.coordinates["hop"].tolist() == [2]
    with pytest.raises(InputError, match="gives no axis"):
        cases("name,method\nA,flat\n")


def test_the_receivers_constants_vary_together(cases):
    found = cases("d_km,receiver\n5,land\n6,lwpc-5\n", outputs=["path_phase"])
    assert found.dimension.coordinates["receiver_epsilon"].tolist() == [15, 15]
    assert not found.options


def test_a_receiver_that_changes_no_output_is_a_label(cases):
    found = cases("d_km,receiver\n5,land\n6,sea\n")
    assert (list(found.dimension.coordinates), found.options) == (["distance"], {})
    assert 'change no value: "receiver"' in " ".join(found.notes)


def test_a_column_that_agrees_with_the_config_is_a_label(cases):
    given = {"axes.alpha": [0.75], "solver.hop": [2], "axes.sigma": [5], "axes.epsilon": [80]}
    found = cases("d_km,k,hop,ground,terrain\n5,1.333,2,sea,sea\n", given)
    assert (list(found.dimension.coordinates), found.options) == (["distance"], {})
    assert list(found.dimension.labels) == ["k", "hop", "label_ground", "terrain"]


@pytest.mark.parametrize(
    ("text", "given"),
    [
        ("hop\n1\n2", {"solver.hop": [1]}),
        ("pol\nH", {"solver.polarization": ["vertical"]}),
        ("alpha\n0.7501", {"axes.alpha": [0.75]}),
        ("k\n1.33", {"axes.alpha": [0.75]}),
        ("alpha\n0.75", {"axes.alpha": [0.75, 1]}),
        ("kHz\n60", {"axes.frequency": [1e5]}),
    ],
)
def test_a_column_that_differs_from_the_config_is_refused(cases, text, given):
    with pytest.raises(InputError, match=f"is given twice, here and in {next(iter(given))}"):
        cases(text, given)


def test_a_label_keeps_the_key_that_the_first_release_gave_it(cases):
    text = "d_km,receiver,wavelength\n5,Oslo,long\n"
    assert list(cases(text).dimension.labels) == ["receiver", "wavelength"]
    swept = {"axes.receiver_sigma": [1, 5], "axes.receiver_epsilon": [15, 80]}
    assert list(cases(text, swept).dimension.labels) == ["label_receiver", "wavelength"]


def test_no_label_has_a_name_of_the_model(cases):
    found = cases("length,duration,Length,t.,Case,duration\n1,2,3,a,5,6\n", model="pendulum")
    assert list(found.dimension.labels) == [
        *("label_duration", "label_length", "label_t", "label_case", "label_duration_2")
    ]
