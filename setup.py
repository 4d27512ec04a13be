"""Builds in a fresh folder: from build/lib, setuptools would pack files deleted long ago."""

from tempfile import TemporaryDirectory

from setuptools import find_packages, setup

# The checkout itself is the package, which the finder in pyproject.toml cannot express.
PACKAGES = ["carriercfd", *(f"carriercfd.{name}" for name in find_packages())]

with TemporaryDirectory() as scratch:
    # Once it is named, this script is not taken for a module of the package around it.
    setup(script_name=__file__, packages=PACKAGES, options={"build": {"build_base": scratch}})
