"""A differential fuzzer for the workbench's public interface. See docs/fuzzing.md."""

import os

# A seed gives the same work every time, and the user's cache is left alone.
os.environ["WORKBENCH_CACHE"] = "off"
