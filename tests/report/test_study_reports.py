import re
from html import unescape

import pytest

from covercrack import report
from covercrack.uq import reliability, sobol

STUDY = {"title": "<script>", "cover": [30, 99], "rust_modulus": [200, 900]}
GROUPED = {"together": {r"<i>$\nosuch$": ["cover"]}, "outputs": ["k_beta", "slope", "curve"]}


@pytest.mark.parametrize(
    ("run", "keys", "meaning"),
    [
        (sobol, GROUPED | {"samples": 16}, "depends most on"),
        (reliability, {"samples": 200}, "falls to the target"),
    ],
)
def test_a_report_stands_alone_and_keeps_the_users_text_as_text(run, keys, meaning):
    result = run(STUDY | keys)
    html = report.html(result)
    for words in (
        result.model,
        *result.warnings,
        "outside the trained range",
        "uniform, 30 to 99 mm",
        "<script>",
        meaning,
    ):
        assert words in unescape(html)
    assert not re.search("<script|<i>", html)
    assert set(re.findall(r'(?:src|href)="(\w+)', html)) == {"data"}
    assert html.count("<img") == 1
