"""Find the ledgers in a Python file, or in a package of them."""

import importlib.util
import sys
import traceback
from pathlib import Path
from types import ModuleType

from workbench.errors import WorkbenchError
from workbench.ledger.book import Ledger

_MODULE = "_workbench_ledger"


def load(path: Path) -> list[Ledger]:
    """Run the file, as Python would, and return the ledgers that it names, alone or in lists."""
    file = path / "__init__.py" if path.is_dir() else path
    if not file.is_file() or file.suffix != ".py":
        raise WorkbenchError(f"{path} is not a Python file or package; give one that defines a Ledger")
    values = vars(_run(file.resolve())).values()
    found = (item for value in values for item in (value if isinstance(value, list | tuple) else [value]))
    ledgers = list(dict.fromkeys(item for item in found if isinstance(item, Ledger)))
    if not any(ledgers):
        raise WorkbenchError(
            f"{path} holds no claims; write ledger = Ledger('Title'), then ledger.claim(...)"
        )
    return ledgers


def _run(file: Path) -> ModuleType:
    spec = importlib.util.spec_from_file_location(_MODULE, file)
    assert spec is not None
    module = sys.modules[_MODULE] = importlib.util.module_from_spec(spec)
    sys.path.append(str(file.parent))
    try:
        exec(compile(file.read_bytes(), file, "exec"), vars(module))  # not from bytecode, which may be stale
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        places = [
            f"{Path(f.filename).name}, line {f.lineno}"
            for f in frames
            if Path(f.filename).parent == file.parent
        ]
        raise WorkbenchError(
            f"{places[-1] if places else file.name}: {type(error).__name__}: {error}"
        ) from error
    finally:
        sys.path.remove(str(file.parent))
        for name in [name for name in sys.modules if name.partition(".")[0] == _MODULE]:
            del sys.modules[name]
    return module
