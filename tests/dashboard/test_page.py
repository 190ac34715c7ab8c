"""The page in a real browser. Any console error, and any request elsewhere, fails a test."""

import json
import os
import re
import signal
import time
from urllib.parse import urlsplit

import numpy as np
import psutil
import pytest
from playwright.sync_api import expect
from typer.testing import CliRunner

import sweep
from benchmarks.support import chromium
from sweep.cli.app import app
from tests.dashboard.conftest import MARKUP
from tests.dashboard.visits import fetch, printed_address, served
from tests.support import require
from tests.sweeps import AXES, chunk_files, running, small_config, write_config
from tests.views import stores

pytestmark = pytest.mark.slow

PATIENCE_MS = 60_000
# The first panel's curves that BokehJS holds, with null for a gap.
PLOTTED = """() => {
    const view = [...Bokeh.index].find((v) => v.frame && v.el.parentElement?.id === "panel-1");
    const curves = view?.model.renderers[0].data_source.data.y ?? [];
    return curves.map((curve) => Array.from(curve, (y) => (Number.isNaN(y) ? null : y)));
}"""
# The page refreshes every 3 s, and the tests would mostly wait for that.
REFRESH_SOONER = """{
    const plain = window.setTimeout;
    window.setTimeout = (call, ms, ...rest) => plain(call, ms >= 3000 ? ms / 6 : ms, ...rest);
}"""
# Resolves once the answer to the page's next refresh has come, and keeps it until `deliver()`.
HOLD_A_REFRESH = """() => new Promise((held) => {
    const plain = window.fetch;
    window.fetch = async (url, options) => {
        if (!/^page.stores.[^/]+$/.test(url)) return plain(url, options);
        window.fetch = plain;
        const answer = await (await plain(url, options)).json();
        await new Promise((deliver) => held(void (window.deliver = deliver)));
        return { ok: true, json: async () => answer };
    };
})"""


@pytest.fixture(scope="module")
def browser():
    path = chromium.find()
    require(path, "needs Chromium on PATH: apt-get install chromium")
    expect.set_options(timeout=PATIENCE_MS)
    with chromium.launched(path) as browser:
        yield browser


@pytest.fixture
def problems():
    found = []
    yield found
    assert not found


@pytest.fixture
def page(browser, problems):
    def check_request(request):
        if urlsplit(request.url).hostname not in ("127.0.0.1", None):
            problems.append(request.url)

    page = browser.new_page(viewport={"width": 1280, "height": 900})
    page.set_default_timeout(PATIENCE_MS)
    page.add_init_script(REFRESH_SOONER)
    page.on("console", lambda m: m.type in ("error", "warning") and problems.append(m.text))
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("request", check_request)
    yield page
    page.close()


@pytest.fixture
def visit(page):
    """Opens a dashboard of these stores, which outlasts the page."""
    servers = []

    def open_page(*stores, **options):
        servers.append(served(*stores, **options))
        page.goto(url := servers[-1].__enter__())
        return url

    yield open_page
    page.close()
    for server in servers:
        server.__exit__(None, None, None)


def expect_plots(page, *names):
    for name in names or ("map", "panel-1", "panel-2"):
        expect(page.locator(f"#{name} canvas").first).to_be_attached()


def expect_curves(page, expected, **tolerance):
    expect_plots(page, "panel-1")

    def drawn():
        return page.evaluate(PLOTTED)

    for _ in range(PATIENCE_MS // 100):
        if drawn() == [pytest.approx(row, **tolerance) for row in expected.tolist()]:
            return
        page.wait_for_timeout(100)
    pytest.fail(f"the plot has {drawn()}, not {expected}")


def test_a_finished_store(page, visit, finished):
    visit(finished)
    expect(page.locator("#state")).to_have_text("Complete")
    expect(page.locator("#glance")).to_contain_text("100%24 of 24 chunks")
    expect_plots(page)
    assert page.title() == "Complete · Small"

    page.select_option("[name='at.sigma']", label="5 S/m")
    distances = [500e3 + 250e3 * i for i in range(11)]
    expected = sweep.cutback(5, 15, 0.75, 70e3, [[20e3], [100e3]], distances)
    expect_curves(page, expected.amplitude, rel=1e-5)
    parts = page.locator("#panel-1 > *").count()
    page.select_option("[name=scale]", "db")
    expect_curves(page, expected.amplitude_db, abs=1e-4)

    page.get_by_role("button", name="Dark theme").click()
    expect(page.locator("body")).to_have_css("background-color", "rgb(14, 19, 26)")
    page.get_by_role("button", name="Config and provenance").click()
    expect(page.get_by_role("dialog")).to_contain_text("500 to 3000 km (11 values)")
    expect(page.get_by_role("dialog")).to_contain_text('"polarization": "vertical"')
    expect(page.get_by_role("dialog")).to_contain_text(f"cutback-sweep {sweep.__version__}")
    expect(page.locator("#panel-1 > *")).to_have_count(parts)  # the earlier plots are gone


def test_a_failed_chunk(page, visit, failed):
    visit(failed)
    expect(page.locator("#state")).to_have_text("Failed")
    expect(page.locator("#name")).to_have_text(MARKUP)
    expect(page.locator("#attempts .badge")).to_have_text(["Failed", "Complete"])
    page.select_option("[name=map-x]", "sigma")
    page.select_option("[name=map-y]", "height")
    expect(page.locator("#map")).to_have_attribute("aria-label", re.compile("5 done.*1 failed"))
    expect_plots(page)

    box = page.locator("#map").bounding_box()
    top_right = {"x": box["width"] - 60, "y": 40}
    for _ in range(PATIENCE_MS // 100):  # until the map is drawn over these axes
        page.locator("#map").click(position=top_right)
        if "height 90 km" in page.inner_text("#map-tip"):
            break
        page.wait_for_timeout(100)
    title = "1 failed chunk at sigma 5 S/m, height 90 km"
    expect(page.locator("#failures-title")).to_have_text(title)
    expect(page.locator("#failures")).to_contain_text("frequency 20 kHz")
    expect(page.locator("#failures")).to_contain_text("<i>out.zarr/amplitude/c.2.1.0.1.1.0: Is a")
    expect(page.locator("main img, #failures i")).to_have_count(0)


def test_a_live_run_that_is_killed(page, visit, tmp_path):
    endless = small_config({"distance": {"start": "500 km", "stop": "3000 km", "num": 200_000}})
    config = write_config(tmp_path, endless)
    with running(config, "--workers", "1", "--no-dashboard") as run:
        visit(tmp_path / "out.zarr")
        expect(page.locator("#state")).to_have_text("Running")
        expect(page.locator("#workers tbody tr")).to_have_count(1)
        expect(page.locator("#chunks")).not_to_have_text(page.inner_text("#chunks"))
        expect(page.locator("#time-note")).to_contain_text("until about")
        expect_plots(page, "map", "panel-1", "throughput")
        expect(page.locator("#curve-note")).to_contain_text("the rest are gaps")
        assert None in page.evaluate(PLOTTED)[0]

        os.killpg(run.pid, signal.SIGKILL)
        expect(page.locator("#state")).to_have_text("Interrupted")
    expect(page.locator("#notice code")).to_contain_text(f"sweep run {config} --workers 1")
    expect(page.locator("#attempts .badge")).to_have_text(["Killed"])
    expect(page.locator("#dask")).to_be_hidden()


def test_the_runs_own_page_shows_how_it_ended(page, tmp_path):
    config = small_config({"distance": {"start": "500 km", "stop": "3000 km", "num": 220}})
    with running(write_config(tmp_path, config), "--workers", "1", until_chunks=0) as run:
        url = printed_address(run)
        (worker,) = psutil.Process(run.pid).children()
        worker.suspend()  # so that the run cannot end before the page is open
        with page.expect_websocket():
            page.goto(url)
        expect(page.locator("#state")).to_have_text("Running")
        expect(page.locator("#dask")).to_be_visible()
        assert fetch(page.get_attribute("#dask", "href")).status == 200
        expect_plots(page)
        page.evaluate(HOLD_A_REFRESH)
        worker.resume()
        expect(page.locator("#offline")).to_contain_text("The run ended")
        assert run.wait(60) == 0
        assert "Traceback" not in run.stderr.read()
    page.evaluate("deliver()")  # a late "running" must not undo the end
    expect(page.locator("#state")).to_have_text("Complete")
    expect(page.locator("#percent")).to_have_text("100%")
    expect(page.locator("#offline code")).to_have_text(f"sweep dashboard {tmp_path}/out.zarr")


def test_a_driver_on_another_host_that_falls_silent(page, visit, copied):
    path = copied / "_sweep" / "attempts" / "000001.json"
    remote = {"outcome": None, "host": "node7", "process_space": "node7"}
    attempt = json.loads(path.read_text()) | remote | {"dask_dashboard": "javascript:void 0"}
    chunk_files(copied)[0].unlink()

    def last_beat(seconds_ago):
        beat = path.with_suffix(".new")
        beat.write_text(json.dumps(attempt | {"heartbeat": time.time() - seconds_ago}))
        beat.replace(path)

    visit(copied)
    last_beat(8.5)
    expect(page.locator("#notice")).to_contain_text(re.compile("has been silent.*on node7"))
    expect(page.locator("#dask")).to_be_hidden()  # only http links are offered
    last_beat(21)
    expect(page.locator("#state")).to_have_text("Interrupted")


def test_a_lost_server_is_plain_to_see(page, problems, finished):
    with served(finished) as url:
        page.goto(url)
        expect_plots(page)
    expect(page.locator("#state")).to_have_text("No contact")
    expect(page.get_by_role("alert")).to_contain_text(f"sweep dashboard {finished}")
    page.close()
    problems[:] = [text for text in problems if not re.search("Failed to (load|fetch)", text)]


def test_a_list_on_a_phone_behind_a_prefix_with_a_token(page, visit, finished, failed, tmp_path):
    (tmp_path / "begun" / "_sweep").mkdir(parents=True)
    page.set_viewport_size({"width": 360, "height": 740})
    paths = []
    page.on("request", lambda r: r.url.startswith("http") and paths.append(urlsplit(r.url).path))
    url = visit(finished, failed, tmp_path, prefix="node/n1/8790", token="secret")
    expect(page.locator("#stores .badge")).to_have_text(["Failed", "Interrupted", "Complete"])
    assert "secret" not in page.url
    page.get_by_text(MARKUP).click()
    expect_plots(page)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.get_by_role("link", name="All stores").click()
    page.get_by_role("heading", name="begun").click()
    expect(page.locator("#notice")).to_contain_text("not yet laid out")
    assert all(path.startswith("/node/n1/8790/") for path in paths)
    assert fetch(url.replace("8790/?", "8790?")).status == 200
    assert fetch(url.replace("/node/n1/8790", "")).status == 200  # a proxy may strip it


def test_a_case_list_alone_whose_labels_are_markup(page, visit, tmp_path, store, client):
    label = MARKUP.replace('"', "")
    rows = [f"$${i}{label},land,0.75,70 km,20 kHz,{500 + i} km" for i in range(3)]
    cases = tmp_path / "cases.csv"
    cases.write_text("\n".join(["site,ground,alpha,height,frequency,distance", *rows]))
    sweep.run({"cases": str(cases), "output": {"variables": ["phase"]}}, store, client)
    visit(store)
    expect_plots(page, "map", "panel-1")
    expect(page.locator("#panel-2")).to_be_hidden()
    page.locator("#map").hover()
    expect(page.locator("#map-tip")).to_contain_text(f"$$1{label}"[:25])
    expect(page.locator("main img")).to_have_count(0)


def test_a_function_with_overlaid_levels_a_wrapped_phase_and_markup(page, visit, store):
    stores.made_up(
        store, stores.FORMULAS, kind=["<img src=x>", "elm"], turns=[3], time=stores.TIMES
    )
    visit(store)
    expect_plots(page)
    expect(page.locator("#curve-legend")).to_have_text("totalweak")
    expect_curves(page, np.array([61 - stores.TIMES, 45 - 30 * stores.TIMES]))
    page.select_option("[name=of]", "angle")
    expect(page.locator("#curve-legend")).to_contain_text(f"{stores.MARKUP}<img src=x>elm")
    angles = np.angle(np.exp(3j * stores.TIMES))
    wraps = np.searchsorted(3 * stores.TIMES, np.pi * np.arange(1, 10, 2))
    expect_curves(page, np.array([np.insert(angles.astype(object), wraps, None)] * 2), abs=1e-5)
    expect(page.locator("#panel-2")).to_be_hidden()
    page.locator("#panel-1").hover()
    expect(page.locator("#curve-tip")).to_contain_text(f"Time {stores.MARKUP} ($s$)")
    expect(page.locator("main img")).to_have_count(0)


def test_a_functions_failed_points_show_their_inputs_and_traceback(page, visit, store, client):
    @sweep.model(axes={"load": "N"}, outputs={"sag": "m"})
    def beam(load):
        if load > 3:
            raise ValueError("<b>snapped</b>")
        return -load

    config = {"axes": {"load": [1, 2, 3, 4, 5]}, "solver": {"on_error": "nan"}}
    sweep.run(config | {"output": {"chunk_points": 3}}, store, client, model=beam)
    url = visit(store)
    expect(page.locator("#state")).to_have_text("Complete")
    expect(page.locator("#notice h2")).to_have_text("Some points failed")
    expect(page.locator("#failures-title")).to_contain_text("2 failed points, stored as NaN")
    expect(page.locator("#failures")).to_contain_text(re.compile(r"load ?= ?4"))
    expect(page.locator("#failures pre").first).to_contain_text(
        'raise ValueError("<b>snapped</b>")'
    )
    expect(page.locator("#map")).to_have_attribute("aria-label", re.compile("2 failed"))
    expect_curves(page, np.array([[-1, -2, -3, None, None]]))
    assert f'sweep_points_failed{{store="{store}"}} 2.0' in fetch(f"{url}metrics").text


def test_a_reduced_table(page, visit, store, client):
    axes = AXES | {"sigma": 0.005, "epsilon": 15, "height": "70 km", "frequency": "100 kHz"}
    config = {"axes": axes | {"distance": {"start": "900 km", "stop": "2500 km"}}}
    config["table"] = {"tolerance_db": 0.1, "tolerance_rad": 0.1}
    command = ["table", str(write_config(store.parent, config))]
    done = CliRunner().invoke(app, [*command, "--scheduler", client.scheduler.address])
    assert done.exit_code == 0, done.output
    visit(store)
    expect_plots(page)
    expect(page.locator("[name=x]")).to_have_value("x")
    page.get_by_role("button", name="Config and provenance").click()
    expect(page.get_by_role("dialog")).to_contain_text("The table’s check")
