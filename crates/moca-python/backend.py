"""Builds the wheel with maturin, and puts the `moca` program in it.

maturin packs an extension or a program, not both. A Python script that stood for the program would
not do: `moca cluster`, plug-ins and start-up files all go by the path of the executable.
"""

import argparse
import json
import shutil
import subprocess
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import maturin  # type: ignore[import-untyped]

# pyproject.toml has maturin pack this folder, and installers put its scripts on the path.
DATA = Path("filled-by-pip-wheel")
LICENCES = ["../../LICENSE-APACHE", "../../LICENSE-MIT"]


class UnsupportedOperation(Exception):
    """What a build frontend expects of a backend that makes no source archive."""


def build_sdist(sdist_directory: str, config_settings: Mapping[str, Any] | None = None) -> str:
    raise UnsupportedOperation("moca needs its whole repository: build a wheel, with `pip wheel`")


def build_wheel(
    wheel_directory: str,
    config_settings: Mapping[str, Any] | None = None,
    metadata_directory: str | None = None,
) -> str:
    program = build_program(maturin.get_maturin_pep517_args(config_settings))
    try:
        for folder, files in [("scripts", [program]), ("data/share/doc/moca", LICENCES)]:
            (DATA / folder).mkdir(parents=True, exist_ok=True)
            for file in files:
                shutil.copy(file, DATA / folder)
        return str(maturin.build_wheel(wheel_directory, config_settings, metadata_directory))
    finally:
        shutil.rmtree(DATA, ignore_errors=True)


def build_program(maturin_arguments: list[str]) -> str:
    """Builds it for the profile and the target that maturin is given, and gives its path."""
    if not shutil.which("cargo"):
        raise SystemExit("building moca needs Rust: see https://rustup.rs")
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("--profile", default="release")
    parser.add_argument("--target")
    asked, _ = parser.parse_known_args(maturin_arguments)
    # With both packages named, the libraries get the features that the extension needs, and are built once.
    command = ["cargo", "build", "--locked", "-p", "moca", "-p", "moca-python", "--bin", "moca"]
    command += ["--features", "moca-python/extension", "--profile", asked.profile]
    command += ["--target", asked.target] if asked.target else []
    command += ["--message-format", "json-render-diagnostics"]
    messages = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.splitlines()
    return str(next(filter(None, (json.loads(line).get("executable") for line in messages))))
