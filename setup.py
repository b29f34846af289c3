"""Builds the word-size kernel. It is optional: without a compiler, exactlex runs on fmpq."""

from setuptools import Extension, setup

setup(ext_modules=[Extension("exactlex.lp.words", ["exactlex/lp/words.pyx"], optional=True)])
