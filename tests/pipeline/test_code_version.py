from riskcore.pipeline.workspace.platform import source_hash


def test_a_change_to_a_query_is_a_new_code_version(tmp_path):
    files = [tmp_path / name for name in ("riskcore/var/tail.py", "db/queries/market.py")]
    hashes = {source_hash(tmp_path)}
    for path in files:
        path.parent.mkdir(parents=True)
        path.write_text("changed")
        hashes.add(source_hash(tmp_path))
    assert len(hashes) == 3
