"""Builds the Python package's extension module with CMake."""

import os
import re
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent


def cmake(*arguments: str | Path) -> None:
    subprocess.run(["cmake", *arguments], check=True)


class BuildWithCMake(build_ext):  # type: ignore[misc]
    """HEARSAY_BUILD_DIR may name a finished build with HEARSAY_PYTHON=ON, to take it from there."""

    def build_extension(self, extension: Extension) -> None:
        build = os.environ.get("HEARSAY_BUILD_DIR")
        if build is None:
            build = self.build_temp
            cmake("-S", ROOT, "-B", build, "-DHEARSAY_PYTHON=ON", "-DHEARSAY_TESTS=OFF",
                  "-DHEARSAY_BENCHMARKS=OFF", f"-DPython_EXECUTABLE={sys.executable}")
            jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", str(len(os.sched_getaffinity(0))))
            cmake("--build", build, "--target", "hearsay_python", "--parallel", jobs)
        package = Path(self.get_ext_fullpath(extension.name)).resolve().parent
        cmake("--install", build, "--component", "python", "--strip", "--prefix", package)


VERSION = re.findall(r"project\(hearsay VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0]
setup(version=VERSION,
      ext_modules=[Extension("hearsay._core", sources=[])],
      cmdclass={"build_ext": BuildWithCMake})
