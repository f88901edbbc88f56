# conda env create -f environment.yml, from this folder. The dependencies are in pyproject.toml.
name: metrology-workbooks
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .[test]
