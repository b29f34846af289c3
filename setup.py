"""Builds the word-size kernel. It is optional: without a compiler, exactlex runs on fmpq."""

import sys

from setuptools import Extension, setup

kernel = Extension(
    "exactlex.lp.words",
    ["exactlex/lp/words.pyx"],
    depends=["exactlex/lp/rows.pxi", "exactlex/lp/limbs.h"],
    optional=True,
)
setup(ext_modules=[kernel] if sys.byteorder == "little" else [])
