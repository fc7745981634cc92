"""The Inpaint application. Its interface is the `inpaint` command; every module here is private."""

import os

__version__ = "0.3.0"
__all__: list[str] = []

# ONNX Runtime reads this as it is imported, and otherwise tries to report to Microsoft. Every
# process that runs our code passes here first, a cluster's workers included.
os.environ["ORT_DISABLE_TELEMETRY"] = "1"
# After each product, OpenBLAS's threads would spin for 2**26 cycles, on cores that ours need.
os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "18")
