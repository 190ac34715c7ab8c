"""The container files: checked against the published schemas, and their commands run."""

import json
import logging
import re
import shlex
import tomllib
from contextlib import closing
from importlib.metadata import distribution

import jsonschema
import kubernetes_validate
import pytest
import yaml
from distributed.cli.dask_worker import main as dask_worker
from distributed.worker_memory import parse_memory_limit

import sweep
from sweep.campaign.clusters.local import WORKER_ENVIRONMENT
from tests.campaign.clusters.hosts import Brake, Host
from tests.support import ROOT, require, wait_until
from tests.sweeps import chunks_done

DEPLOY = ROOT / "deploy"
COMPOSE = yaml.safe_load((DEPLOY / "compose.yaml").read_text())
MANIFESTS = {
    manifest["kind"]: manifest
    for manifest in (yaml.safe_load(path.read_text()) for path in DEPLOY.glob("kubernetes/*"))
}
DOCKERFILE = [
    line.split(maxsplit=1)
    for line in (DEPLOY / "Dockerfile").read_text().replace("\\\n", "").splitlines()
    if line and not line.startswith("#")
]
IMAGE = dict(DOCKERFILE)  # the last of each instruction
IMAGE_ENVIRONMENT = dict(
    pair.split("=") for word, line in DOCKERFILE if word == "ENV" for pair in shlex.split(line)
)
CLUSTER = MANIFESTS["DaskCluster"]
PODS = {
    "scheduler": CLUSTER["spec"]["scheduler"]["spec"],
    "worker": CLUSTER["spec"]["worker"]["spec"],
    "driver": MANIFESTS["Job"]["spec"]["template"]["spec"],
}


def published(package, file):
    return distribution(package).locate_file(f"{package}/{file}").read_text()


def closed(schema):
    """Kubernetes drops the keys that a custom resource's schema lacks; here they are errors."""
    if not isinstance(schema, dict):
        return schema
    schema = {key: closed(value) for key, value in schema.items()}
    is_object = schema.get("type") == "object" and "properties" in schema
    return {"additionalProperties": False} | schema if is_object else schema


@pytest.mark.parametrize("kind", sorted(MANIFESTS.keys() - {"DaskCluster"}))
def test_manifests_meet_the_kubernetes_schemas(kind):
    version = kubernetes_validate.utils.latest_version()
    kubernetes_validate.validate(MANIFESTS[kind], version, strict=True)
    with pytest.raises(kubernetes_validate.ValidationError):
        kubernetes_validate.validate(MANIFESTS[kind] | {"spec": {"typo": 1}}, version, strict=True)


def test_the_cluster_meets_the_operators_schema():
    file = "operator/deployment/helm/dask-kubernetes-operator/crds/daskcluster.yaml"
    definition = yaml.safe_load(published("dask_kubernetes", file))["spec"]
    [version] = definition["versions"]
    assert CLUSTER["apiVersion"] == f"{definition['group']}/{version['name']}"
    schema = closed(version["schema"]["openAPIV3Schema"]["properties"]["spec"])
    validator = jsonschema.Draft4Validator(schema)
    validator.validate(CLUSTER["spec"])
    assert not validator.is_valid(CLUSTER["spec"] | {"worker": {"spec": PODS["worker"] | {"x": 1}}})


def test_the_compose_file_meets_its_schema():
    schema = json.loads(published("check_jsonschema", "builtin_schemas/vendor/compose-spec.json"))
    jsonschema.validate(COMPOSE, schema)


def test_the_image_is_not_root_and_has_the_workers_settings():
    assert int(IMAGE["USER"].partition(":")[0]) > 0
    assert IMAGE_ENVIRONMENT.items() >= WORKER_ENVIRONMENT.items()


def test_the_image_is_given_all_that_the_wheel_is_built_from():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    wheel = project["tool"]["hatch"]["build"]["targets"]["wheel"]
    needed = {
        "pyproject.toml",
        project["project"]["readme"],
        *wheel["packages"],
        *wheel.get("force-include", ()),
    }
    copied = {path for word, line in DOCKERFILE if word == "COPY" for path in line.split()[:-1]}
    assert copied == needed
    assert {f"!{path}" for path in needed} <= set((ROOT / ".dockerignore").read_text().split())


@pytest.mark.parametrize(
    "command",
    [COMPOSE["services"]["worker"]["command"], PODS["worker"]["containers"][0]["command"]],
)
def test_a_worker_may_use_its_containers_memory_on_a_node_of_many_cores(command, monkeypatch):
    monkeypatch.setattr("distributed.system.MEMORY_LIMIT", 2**30)
    options = dask_worker.make_context("worker", command[2:]).params
    limit = parse_memory_limit(
        options["memory_limit"], options["nthreads"], total_cores=64, logger=logging.getLogger()
    )
    assert limit is None or limit > 2**29


def test_the_network_policy_admits_the_driver():
    [rule] = MANIFESTS["NetworkPolicy"]["spec"]["ingress"]
    labels = MANIFESTS["Job"]["spec"]["template"]["metadata"]["labels"]
    assert {"podSelector": {"matchLabels": labels}} in rule["from"]


@pytest.fixture
def host(tmp_path):
    require(not str(ROOT).startswith("/srv/"), "the containers' /srv would hide this checkout")
    with closing(Host(tmp_path / "host")) as host:
        host.add_network("10.0.0.1")
        host.environment |= IMAGE_ENVIRONMENT
        yield host


def name_host(host, *names):
    hosts = host.folder / "hosts"
    hosts.write_text(f"127.0.0.1 localhost\n10.0.0.1 {' '.join(names)}\n")
    host.run("mount", "--bind", hosts, "/etc/hosts")


def start_container(host, command, mounts, env=None):
    """With a /srv of its own, so that it sees a volume only if it mounts it."""
    steps = ["mount -t tmpfs none /srv", f"mkdir {IMAGE['WORKDIR']}"]
    for source, target, is_read_only in mounts:
        source.mkdir(exist_ok=True)
        mode = "ro" if is_read_only else "rw"
        steps.append(f"mkdir -p {target} && mount --bind -o {mode} {source} {target}")
    script = " && ".join([*steps, f"cd {IMAGE['WORKDIR']}", 'exec "$@"'])
    return host.start("unshare", "--mount", "sh", "-c", script, "sh", *command, env=env)


@pytest.mark.slow
def test_the_compose_commands_run_the_field_and_keep_its_compiled_code(host, tmp_path):
    name_host(host, *COMPOSE["services"])
    started = {}
    for name, service in COMPOSE["services"].items():
        command = [re.sub(r"\$\{CONFIG:-.*?\}", "field.toml", word) for word in service["command"]]
        mounts = [
            ((tmp_path if source in COMPOSE["volumes"] else DEPLOY) / source, target, "ro" in mode)
            for source, target, *mode in (v.split(":") for v in service.get("volumes", []))
        ]
        started[name] = start_container(host, command, mounts)
    started["driver"].finish()
    assert sweep.open_store(tmp_path / "results/out/field.zarr").field_db.notnull().all()
    assert list((tmp_path / "results/.numba").rglob("*.nbi"))


@pytest.mark.slow
def test_the_manifests_commands_resume_in_a_new_pod(host, tmp_path):
    # As the operator names the scheduler's service, and tells each worker.
    service = f"{CLUSTER['metadata']['name']}-scheduler"
    name_host(host, service, f"{service}.default.svc.cluster.local")
    brake = Brake(tmp_path)
    worker_environment = brake.environment | {
        "DASK_WORKER_NAME": "sweep-default-worker-1",
        "DASK_SCHEDULER_ADDRESS": f"tcp://{service}.default.svc.cluster.local:8786",
    }
    (tmp_path / "sweep-config").mkdir()
    quickstart = (ROOT / "configs/quickstart.toml").read_text()
    (tmp_path / "sweep-config/sweep.toml").write_text(
        f"{quickstart}\n[output]\nchunk_points = 100_000"
    )

    def start_pod(role, env):
        [container] = PODS[role]["containers"]
        sources = {
            volume["name"]: volume.get("configMap", {}).get("name")
            or volume["persistentVolumeClaim"]["claimName"]
            for volume in PODS[role].get("volumes", [])
        }
        mounts = [
            (tmp_path / sources[mount["name"]], mount["mountPath"], mount.get("readOnly"))
            for mount in container.get("volumeMounts", [])
        ]
        command = [re.sub(r"\$\((\w+)\)", lambda m: env[m[1]], w) for w in container["command"]]
        return start_container(host, command, mounts, env)

    start_pod("scheduler", {})
    start_pod("worker", worker_environment)
    driver = start_pod("driver", {})
    store = tmp_path / MANIFESTS["PersistentVolumeClaim"]["metadata"]["name"] / "sweep.zarr"
    wait_until(lambda: chunks_done(store) >= 2, "the run is under way")
    probe = PODS["scheduler"]["containers"][0]["readinessProbe"]["httpGet"]
    ports = {p["name"]: p["containerPort"] for p in PODS["scheduler"]["containers"][0]["ports"]}
    url = f"http://{service}:{ports[probe['port']]}{probe['path']}"
    host.run(
        "python",
        "-c",
        f"from urllib.request import *; build_opener(ProxyHandler({{}})).open({url!r})",
    )

    driver.terminate()  # an eviction
    driver.finish(expect=130)
    before = chunks_done(store)
    brake.release()
    assert f"after {before} done before" in start_pod("driver", {}).finish()
