import tomllib
from importlib.metadata import distribution
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
TERMS = ["LICENSE-MIT", "LICENSE-APACHE", "crates/language/src/data/NOTICE", "crates/scalar/src/legacy/data/NOTICE"]


def test_the_metadata_names_the_models_licence():
    models = tomllib.loads((ROOT / "crates/language/Cargo.toml").read_text())["package"]["license"]
    assert "CC-BY-SA-4.0" in models
    assert distribution("unishift").metadata["License-Expression"] == models


def test_the_licences_and_notices_are_installed():
    package = distribution("unishift")
    installed = [package.read_text(f"licenses/{name}") for name in package.metadata.get_all("License-File")]
    assert sorted(installed) == sorted((ROOT / path).read_text() for path in TERMS)
