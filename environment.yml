# conda env create -f environment.yml, from this folder. The dependencies are in pyproject.toml.
name: metrology-workbooks
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.16  # those for which constraints.txt has wheels
  - pip
  - pip:
      - "--only-binary=:all:"
      - --constraint constraints.txt
      - --editable .[test]
