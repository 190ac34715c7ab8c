import json
import subprocess
import sys
import tomllib

import pytest

from sweep.config.limits import MAX_CONFIG_BYTES
from sweep.config.load import load_config

TOML = """\
name = "Zürich"
[axes]
sigma = "5000 µS/m"
epsilon = [15, 80]
alpha = 0.75
height = "70 km"
frequency = { values = [20, 100], unit = "kHz" }
distance = "1000 km"
[solver]
polarization = "horizontal"
"""
YAML = """\
Name: Zürich
AXES:
  σ: 5e-3
  ε₂: [015, 8.0e1]
  α: .75
  h: 70km
  Freq:
    <<: &defaults {unit: kc/s, values: [1]}
    values: [20, 100]
  d: 1_000 km
solver: {Polarisation: Horizontal}
output:
"""
EXPECTED = [[0.005], [15, 80], [0.75], [70e3], [20e3, 100e3], [1e6]]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        *(
            pytest.param("a.toml", TOML.encode(encoding), id=encoding)
            for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
        ),
        pytest.param("A.TOML", TOML.replace("\n", "\r\n"), id="crlf"),
        pytest.param("a.toml", TOML.replace("\n", "\r"), id="cr"),
        pytest.param("a.toml", TOML.replace("sigma", "σ").replace("epsilon", "ε₂"), id="greek"),
        pytest.param("a.toml", TOML.replace(" = ", "\u00a0= "), id="no-break spaces"),
        pytest.param("a.txt", TOML, id="toml by content"),
        pytest.param("a.yml", YAML, id="yaml"),
        pytest.param("a.yml", YAML.replace(" ", "\u00a0"), id="yaml from a web page"),
        pytest.param("a", YAML.encode("utf-16"), id="yaml by content"),
        pytest.param("a.json", json.dumps({"$schema": "s", **tomllib.loads(TOML)}), id="json"),
    ],
)
def test_every_way_of_saving_gives_the_same_sweep(write, name, content):
    spec = load_config(write(name, content)).spec
    assert [values.tolist() for values in spec.axes.values()] == EXPECTED
    assert (spec.name, spec.options["polarization"]) == ("Zürich", "horizontal")


@pytest.mark.parametrize(
    ("encoding", "key", "name"),
    [
        ("cp1253", "σ", "Αθήνα"),
        ("cp1251", "sigma", "Трасса Москва — Мурманск, зимняя ночь"),
        ("cp1251", "sigma", "Новая Земля"),
    ],
)
def test_other_code_pages_are_read_with_a_note(write, caplog, encoding, key, name):
    text = TOML.replace("Zürich", name).replace("sigma", key)
    spec = load_config(write("a.toml", text.encode(encoding))).spec
    assert (spec.name, spec.axes["sigma"][0]) == (name, 0.005)
    assert f"was read as {encoding}" in caplog.text


BOMB = "a0: &a0 [1, 1]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(60))
BROKEN = {
    "toml duplicate": ("a.toml", TOML + "polarization = 1", "line 11, `polarization = 1`: this"),
    "yaml duplicate": ("a.yaml", YAML + "solver: {}", "solver: this key is duplicated"),
    "json duplicate": ("a.json", '{"axes": {"h": 1, "h": 2}}', "height: this key is duplicated"),
    "alias duplicate": ("a.toml", TOML.replace("alpha", "F=1\nalpha"), "as F and frequency"),
    "unquoted unit": ("a.toml", TOML.replace('"70 km"', "70 km"), "Quote a value with a unit"),
    "curly quotes": ("a.toml", TOML.replace('"70 km"', "“70 km”"), "straight quotes"),
    "backslash": ("a.toml", 'store = "out\\sweep"', "forward slashes"),
    "escape in a path": ("a.toml", 'store = "out\\new"', "control character"),
    "sexagesimal": ("a.yaml", YAML.replace("015", "1:30"), '"1:30" is not one value'),
    "boolean": ("a.yaml", YAML.replace(".75", "yes"), '"yes" is not a number'),
    "tab": ("a.yaml", "axes:\n\th: 1", "line 2"),
    "two documents": ("a.yaml", f"{YAML}---\n{YAML}", "several YAML documents"),
    "python tag": ("a.yaml", "name: !!python/object/apply:os.getcwd []", "is not allowed"),
    "alias expansion": ("a.yaml", BOMB, "aliases expand past the limit"),
    "alias loop": ("a.yaml", "a: &a [*a]", "no finished anchor"),
    "json comma": ("a.json", '{\n"name": "a",\n}', "no comma after the last item"),
    "deep yaml": ("a.yaml", "a: " + "[" * 10**5, "nested too deeply"),
    "deep json": ("a.json", "[" * 10**5, "nested too deeply"),
    "deep toml": ("a.toml", "a = " + "[" * 10**5, "nested too deeply"),
    "deep key": ("a.toml", "a." * 10**5 + "a = 1", "nested too deeply"),
    "long number": ("a.json", "1" * 10**4, "thousands of digits"),
    "large": ("a.toml", "#" * (MAX_CONFIG_BYTES + 1), "the limit is 8 MiB"),
    "empty": ("a.yaml", "# nothing", "`sweep init`"),
    "list": ("a.json", "[1]", "holds no keys"),
    "binary": ("a.toml", b"PK\x03\x04\x14", "not a text file"),
    "stray byte": ("a.toml", 'name = "éèê'.encode() + b'\xff"', "stray byte"),
    "case list": ("a.csv", "d [km]\n5", 'cases = "a.csv"'),
}


@pytest.mark.parametrize(("name", "content", "cause"), BROKEN.values(), ids=BROKEN)
def test_a_broken_file_is_named_with_the_cause(write, refusal, name, content, cause):
    path = write(name, content)
    message = refusal(path)
    assert message.startswith(str(path))
    assert cause in message


def test_a_path_that_is_no_file(tmp_path, refusal):
    assert "does not exist" in refusal(tmp_path / "absent.toml")
    assert "is a folder" in refusal(tmp_path)


def test_toml_loads_through_a_pipe_without_heavy_imports():
    script = (
        "import sys; from sweep.config.load import load_config;"
        "print(load_config('/dev/stdin').spec.points,"
        "{'yaml', 'scipy', 'pandas', 'anyascii', 'charset_normalizer'} & set(sys.modules))"
    )
    output = subprocess.check_output([sys.executable, "-c", script], input=TOML.encode())
    assert output.split() == [b"4", b"set()"]
