import json
import tomllib
from importlib.util import find_spec
from pathlib import Path

import jsonschema
import pytest
import yaml

FILES = ("cluster.yaml", "examples/cluster-aws.yaml")


@pytest.fixture(params=FILES)
def config(request, root):
    return yaml.safe_load((root / request.param).read_text())


def test_the_file_fits_rays_schema(config):
    schema = Path(find_spec("ray").origin).parent / "autoscaler" / "ray-schema.json"
    jsonschema.validate(config, json.loads(schema.read_text()))


def test_every_source_root_is_sent_to_the_nodes(config, root):
    project = tomllib.loads((root / "pyproject.toml").read_text())
    packages = project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    needed = {
        "pyproject.toml",
        project["project"]["readme"],
        *(Path(package).parts[0] for package in packages),
    }
    assert set(config["file_mounts"].values()) == needed


def test_nodes_keep_their_token_and_send_no_telemetry(config):
    assert config.get("auth_mode", "token") == "token"
    for commands in ("head_start_ray_commands", "worker_start_ray_commands"):
        start = config[commands][-1]
        assert "no-telemetry.sh" in start
        assert "RAY_AUTH_MODE" not in start
        assert "0.0.0.0" not in start
