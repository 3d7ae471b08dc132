import pytest

from cg_verify.audit.runner import run_audit
from cg_verify.audit.settings import AuditSettings


@pytest.fixture(scope="module")
def audit(tmp_path_factory):
    """Audits text or bytes as a file."""
    folder = tmp_path_factory.mktemp("tables")

    def run(content, name="table.txt", **settings):
        path = folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return run_audit(AuditSettings(str(path), **settings))

    return run
