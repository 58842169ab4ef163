#!/bin/sh
# Install covercrack as users do, into new environments outside the checkout, and use it there.
set -eu
checkout="$PWD"
uv="$checkout/.venv/bin/uv"
python312="$checkout/.venv/bin/python"
scratch="$(mktemp -d)"
trap 'rm -rf "$scratch"' EXIT
"$uv" build --quiet --out-dir "$scratch/dist"
wheel="$(ls "$scratch"/dist/*.whl)"
cd "$scratch"

install() {  # environment, Python, then what to install
    echo "Checking the install $1"
    "$uv" venv --quiet --python "$2" "$1"
    name="$1"
    shift 2
    "$uv" pip install --quiet --python "$name/bin/python" "$@"
    PATH="$scratch/$name/bin:$PATH"
}

light() {
    covercrack --version
    covercrack predict --cover 40 --current-density 100 --plot curve.png | head -1
    covercrack sobol --output slope --samples 64 --report sobol.html >/dev/null 2>&1
    python - <<'PYTHON'
import importlib.resources, importlib.util, subprocess
import covercrack.web
assert not any(importlib.util.find_spec(name) for name in ("torch", "mpi4py", "zarr"))
assert (importlib.resources.files("covercrack") / "py.typed").is_file()
assert (importlib.resources.files("covercrack.web") / "static" / "main.js").is_file()
for command, extra in ("simulate", "fom"), ("train reference --out m.npz", "train"):
    refused = subprocess.run(["covercrack", *command.split()], capture_output=True, text=True)
    assert refused.returncode == 2 and f"[{extra}]" in refused.stderr, refused.stderr
PYTHON
}

install from-wheel 3.11 "$wheel"
light
git clone --quiet "$checkout" clone
install from-git "$python312" "git+file://$scratch/clone"
light

install everything "$python312" "$wheel[all]" --constraint "$checkout/constraints.txt"
covercrack campaign runs.zarr --runs 8 --resolution coarse --max-penetration 10 --steps 16
covercrack train runs.zarr --out mine.npz >/dev/null
covercrack predict --cover 25 --model mine.npz --json | python -m json.tool >/dev/null
covercrack info reference >/dev/null
echo "The package installs and works."
