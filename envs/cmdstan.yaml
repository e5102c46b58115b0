# For `--software-deployment-method conda`: the rules that compile and sample run in this.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - cmdstan=2.37.0
  - cxx-compiler
  - make
  - pip
  - pip:
      - cmdstanpy==1.3.2
      - formulaic==1.2.2
      - h5netcdf==1.9.0
      - h5py==3.16.0
      - numba==0.68.1
      - numpy==2.4.6
      - pandas==3.1.2
      - portalocker==4.5.0
      - pyarrow==26.0.1
      - pydantic==2.14.4
      - pyyaml==6.0.5
      - scipy==1.17.1
      - snakemake==9.27.2
      - stanli==0.24.0
      - xarray==2026.9.0
