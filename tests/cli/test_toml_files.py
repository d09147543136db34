import pytest

from app.core.toml_files import read_toml


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_the_same(tmp_path, encoding):
    path = tmp_path / "own.toml"
    path.write_bytes('operator = "Łódź"\r\n'.encode(encoding))
    assert read_toml(path, "") == {"operator": "Łódź"}
