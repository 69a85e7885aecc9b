# DOLFINx from its official source. `make` builds this environment; see docs/install.md. By hand:
#   conda env create -f environment.yml && conda activate femflow && pip install --no-deps .
name: femflow
channels:
  - conda-forge
  - nodefaults
# scripts/environment-conda.sh reads this list: keep to one package a line, without spaces.
dependencies:
  - python=3.12
  - pip
  - c-compiler
  - fenics-dolfinx=0.11
  - mpich
  - petsc=*=real_*
  - slepc4py
  - libblas=*=*openblas  # with BLIS, a solve with a factorised matrix takes twice as long
  - charset-normalizer>=3.3
  - coolprop>=6.6
  - cyclopts>=4
  - fluids>=1.2
  - python-gmsh>=4.15.2
  - h5py>=3.11
  - ht>=1.2
  - matplotlib-base>=3.9
  - meshio>=5.3.5
  - numpy>=2.0.1
  - openpyxl>=3.1
  - pandas>=2.2.2
  - pint>=0.24.4
  - pydantic>=2.9
  - pyvista>=0.49
  - rich>=13.6
  - scipy>=1.14
  - setuptools>=77.0.3
  - statsmodels>=0.14.2
  - uncertainties>=3.2
