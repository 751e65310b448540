"""The files that the page offers, written without a server."""

from fieldsolver.app.downloads import download
from fieldsolver.section.files import catalogue_text


def test_a_pair_with_no_ground_has_a_port_for_each_wire(tmp_path):
    text, sent = catalogue_text("pair").replace('ground = "b"', ""), []
    asked = {"kind": "touchstone", "length": "1m", "band": "1MHz"}
    job = {"text": text, "name": "pair.toml", "folder": str(tmp_path), "download": asked}
    download(job, lambda _kind, **content: sent.append(content["name"]))
    assert sent == ["pair.s4p"]
