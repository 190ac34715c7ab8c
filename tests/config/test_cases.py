import json

from sweep.config.load import load_config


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
    assert f"axes.distance: {path} gives distance too" in message
    assert f"axes.ground: {path} gives sigma too" in message
    assert "axes.height: it is missing" in message


def test_a_list_named_on_the_command_line(write, config, refusal, tmp_path, monkeypatch):
    path = write("a.json", json.dumps(config(distance=...)))
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    assert "does not exist" in refusal(path, ["cases=p.csv"])
    write("here/p.csv", "d_km\n5")
    assert load_config(path, ["cases=p.csv"]).spec.axes["distance"].tolist() == [5000]
    write("p.csv", "d_km\n6")
    assert "Give its full path" in refusal(path, ["cases=p.csv"])
