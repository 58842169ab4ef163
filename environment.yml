# DOLFINx from conda-forge, for systems that its PyPI wheel does not serve. CI does not test this.
#   conda env create -f environment.yml && conda activate covercrack && pip install '.[train]'
name: covercrack
channels: [conda-forge]
dependencies:
  - python=3.12
  - fenics-dolfinx=0.11
  - petsc4py
  - python-gmsh
  - c-compiler
  - distributed
  - pip
