DATA:
  - type: formula 2
    wavelength_range: 0.5 2.0
    coefficients: 0 1.04 0.006 0.23 0.02 1.01 103.6
---
DATA:
  - type: formula 3
    range: 0.5 2.0
    coefficients: 2.27 -0.01 2 0.011 -2
---
DATA:
  - type: formula 4
    wavelength_range: 0.5 2.0
    coefficients: 2.7 0.02 0 0.016 1 0 0 0 1 -0.015 2
---
DATA:
  - type: formula 5
    wavelength_range: 0.5 2.0
    coefficients: 1.5 0.004 -2 1e-5 -4
---
DATA:
  - type: formula 6
    wavelength_range: 0.5 2.0
    coefficients: 0 0.058 238 0.0017 57.4
---
DATA:
  - type: formula 7
    wavelength_range: 0.5 2.0
    coefficients: 3.42 0.14 0.014 -2e-5 1.5e-7 0
---
DATA:
  - type: formula 8
    wavelength_range: 0.5 2.0
    coefficients: 0.45 0.1 0.07 -0.00015
---
DATA:
  - type: formula 9
    wavelength_range: 0.5 2.0
    coefficients: 2.5 0.024 0.03 0.02 1.52 0.88
---
DATA:
  - type: tabulated nk
    data: |
        0.6 0.25 3.0
        1.0 0.23 6.5
        1.5 0.5 10.5
        1.9 0.9 13.8
---
DATA:
  - type: tabulated n
    data: |
        1.2 3.52
        1.5 3.48
        2.0 3.45
  - type: tabulated k
    data: 1.3 0.001
