"""What Windows's shells do not do for a program."""

import io
import sys

import pytest

from popgeo.cli.console import Console


def test_a_star_is_expanded(popgeo, tmp_path):
    (folder := tmp_path / "dados [2022]").mkdir()
    (folder / "a.csv").write_text("name,2000\nAlfa,1200\n")
    (folder / "b.csv").write_text("name,2010\nAlfa,1500\n")
    (folder / "~$a.csv").write_bytes(b"\0")
    shown = popgeo("read", folder / "*.csv").out
    assert "1,200" in shown and "1,500" in shown
    assert "No file matches" in popgeo("read", folder / "*.xls", status=2).err


@pytest.mark.parametrize(
    ("said", "written"),
    [
        ("P = 30.028 − 243·(t − 2000)", "P = 30.028 - 243·(t - 2000)"),
        ("São: 120 → 200, P₀ ≤ 10⁴·τ", "São: 120 -> 200, P0 <= 10^4·tau"),
    ],
)
def test_output_redirected_in_cp1252_keeps_its_meaning(monkeypatch, said, written):
    stream = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    Console("pt-BR").show(said)
    assert stream.buffer.getvalue().decode("cp1252").strip() == written
