"""Draw the figures of the guides for engineers and laboratories, with the shipped model.

python examples/guide_figures.py docs/img
"""

import sys
from pathlib import Path

import covercrack as cc

folder = Path(sys.argv[1] if len(sys.argv) > 1 else ".")
results = {
    "prediction": cc.predict(concrete="C30/37", exposure="XC4", cover=35, years=50, initiation_years=46),
    "design_chart": cc.design.solve("cover", against="corrosion_rate", concrete="C30/37", years=20),
    "correction": cc.design.correct(Path(__file__).with_name("accelerated_test.csv"), exposure="XC4"),
}
for name, result in results.items():
    cc.plot(result).savefig(folder / f"{name}.png", dpi=100)
