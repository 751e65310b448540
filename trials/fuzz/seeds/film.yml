REFERENCES: "Made up"
COMMENTS: |
    A film, 20 °C
DATA:
  - type: formula 1
    wavelength_range: 0.3 3.0
    coefficients: 0 0.7 0.07 0.4 0.12 0.9 9.9
  - type: tabulated k
    data: |
        0.4 1e-6
        1.0 2e-7
        2.5 1e-5
SPECS:
    n_is_absolute: true
