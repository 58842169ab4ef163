"""Reports to keep or print. matplotlib is slow to import, and draws one figure at a time."""

import threading

from covercrack.design import Answer, summary
from covercrack.uq import SobolResult
from covercrack.web.display import key_figures

_drawing = threading.Lock()


def prediction(answer: Answer) -> str:
    """One self-contained page with the verdict, the curve, every result and the inputs."""
    from covercrack.report import plot
    from covercrack.report.page import Block, Facts, Heading, Plot, Table, render_page

    with _drawing:
        blocks: list[Block] = [
            summary.headline(answer),
            Facts({label: value for label, value, _ in key_figures(answer)}),
            Plot(plot(answer), "Surface crack width against time, with its 95 % interval and the limit."),
            Heading("Results"),
            Table(("Result", "Prediction", "95 % interval"), summary.result_rows(answer)),
            Table(("For comparison", "Penetration", "Corrosion time"), summary.comparison_rows(answer)),
            Heading("Inputs"),
            Table(("Input", "Value", "From"), summary.input_rows(answer.inputs)),
            Heading("Limits of this answer"),
            *answer.notes,
        ]
        subtitle = " · ".join(filter(None, (answer.concrete, answer.exposure, f"Model: {answer.model}")))
        return render_page("Cover cracking", blocks, subtitle=subtitle, warnings=answer.warnings)


def study(result: SobolResult) -> str:
    """What `sobol --report` writes."""
    from covercrack.report.sobol import sobol_report

    with _drawing:
        return sobol_report(result)
