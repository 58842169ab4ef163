import pytest

from covercrack.errors import InputError
from covercrack.report.style import label, new_figure, plain_log_ticks, save_figure


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("a.pdf", b"%PDF")])
def test_the_suffix_chooses_the_format_and_dollars_stay_text(tmp_path, name, start):
    figure = new_figure(1, 2)
    label(figure.axes[1], title=r"beam $\nosuchcommand$")
    save_figure(figure, tmp_path / name)
    assert [path.read_bytes()[: len(start)] for path in tmp_path.iterdir()] == [start]


@pytest.mark.parametrize(("name", "cause"), [("a.txt", r"\.png"), ("a", r"\.png"), ("no/a.png", "not exist")])
def test_a_bad_name_is_refused(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        save_figure(new_figure(), tmp_path / name)


def test_a_short_log_axis_is_numbered_plainly():
    axes = new_figure().axes[0]
    axes.set(xscale="log", xlim=(1, 20))
    plain_log_ticks(axes.xaxis)
    assert {"1", "2", "5", "10", "20"} <= {text.get_text() for text in axes.get_xticklabels()}
