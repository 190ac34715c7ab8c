from tests.support import ROOT, sweep_command

EXAMPLE = f"{ROOT}/configs/own-function/model.py:absorption"


def test_every_model_is_listed_with_its_axes_and_outputs():
    listed = sweep_command("models").stdout
    for words in ("cutback:", "field:", "antenna-factor:", "elevation", "hop9_delay", "k_factor"):
        assert words in listed


def test_a_function_is_described():
    listed = sweep_command("models", EXAMPLE).stdout
    assert "1 to 30 MHz" in listed
    assert "on_error" in listed


def test_an_unknown_model_gets_the_nearest_name():
    assert "field" in sweep_command("models", "feild", expect=2).stderr
