import os

collect_ignore_glob = [] if hasattr(os, "fork") else ["test_*.py"]  # each case runs in a fork
