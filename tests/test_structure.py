import re
from pathlib import Path

import cass

SOURCE = Path(cass.__file__).parent
STAGES = [
    *("runtime", "read", "write", "encode", "prepare", "views", "solvers", "coefficients"),
    *("graphs", "subspaces", "cuts", "vote", "pipeline", "motion", "video", "estimators"),
    *("datasets", "metrics", "explain", "plot", "report", "explore", "reproduce", "cli"),
]


def test_no_stage_imports_a_later_one():
    backwards = [
        f"{file.relative_to(SOURCE)} imports {imported}"
        for file in SOURCE.glob("*/**/*.py")
        for imported in re.findall(r"(?:from|import) cass\.(\w+)", file.read_text(encoding="utf-8"))
        if STAGES.index(imported) > STAGES.index(file.relative_to(SOURCE).parts[0])
    ]
    assert backwards == []
