"""``python -m workbench`` is the ``workbench`` command."""

from workbench.cli.main import console

if __name__ == "__main__":
    raise SystemExit(console())
