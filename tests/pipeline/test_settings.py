import re

import pytest

from riskcore.errors import RiskcoreError
from riskcore.pipeline.workspace.settings import Settings, read_settings, template


def test_the_new_file_gives_the_defaults_with_or_without_its_comment_marks(tmp_path):
    path = tmp_path / "riskcore.toml"
    uncommented = re.sub(r"^# (?=\w+ = )", "", template(), flags=re.MULTILINE)
    assert '\ninterpolation = "flat_forward"' in uncommented
    for text in (template(), uncommented):
        path.write_text(text, "utf-8")
        assert read_settings(path) == Settings()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[market]\ninterpolaton = 'cubic'", r"not a setting \(did you mean market.interpolation"),
        ("[markt]", "markt is not a setting"),
        ("[market]\ninterpolation = 'linear'", "market.interpolation = 'linear'.*'cubic'"),
        ("[run]\nworkers = -1", "run.workers = -1"),
        ("[run\n", "line 1"),
    ],
)
def test_a_fault_names_the_file_and_the_key(tmp_path, text, message):
    path = tmp_path / "riskcore.toml"
    path.write_text(text)
    with pytest.raises(RiskcoreError, match=f"riskcore.toml: .*{message}"):
        read_settings(path)
