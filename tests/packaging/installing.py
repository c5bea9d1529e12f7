"""Copies of the project, and commands that must succeed in them."""

import shutil

from tests.helpers import ROOT, tool

PROJECT = [
    "protocol_runner",
    "schemas",
    "templates",
    "protocols",
    "pyproject.toml",
    "README.md",
    ".gitignore",
    ".gitattributes",
]


def succeeds(*words, **options):
    done = tool(*words, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def copy_of_the_project(folder, names=PROJECT):
    for name in names:
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, folder / name)
