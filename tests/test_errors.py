"""What a notebook shows of bad input."""

import json
import subprocess
import sys
from pathlib import Path

SESSION = """
import json, sys
from IPython.core.interactiveshell import InteractiveShell
shell, shown = InteractiveShell.instance(), []
shell._showtraceback = lambda kind, error, lines: shown.append("\\n".join(lines))
for cell in sys.argv[1:]:
    shell.run_cell(cell, store_history=True)
print(json.dumps(shown))
"""


def test_bad_input_shows_the_users_lines_and_a_fault_of_ours_shows_all(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    cells = [
        "import workbench as wb\ndef build(text):\n    return wb.Gauge(text, {'a': '(0, 1'})",
        "a = 1\nbuild('x + a*y')",
        "from workbench.errors import ScaleError\nScaleError.__init__(None, 'text')",
    ]
    command = [sys.executable, "-c", SESSION, *cells]
    done = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True, check=True)
    refusal, fault = json.loads(done.stdout)
    *frames, message = refusal.splitlines()
    assert frames == [
        "Cell In[2], line 2",
        "    build('x + a*y')",
        "Cell In[1], line 3, in build",
        "    return wb.Gauge(text, {'a': '(0, 1'})",
    ]
    assert "DomainError" in message and "for a: '(0, 1' is not a domain" in message
    assert "errors.py" in fault
