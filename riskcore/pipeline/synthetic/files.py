"""The released address of `riskcore.synthetic.files`, which programs still import."""

from riskcore.synthetic.files import DemoFiles, write_demo_files

__all__ = ["DemoFiles", "write_demo_files"]
