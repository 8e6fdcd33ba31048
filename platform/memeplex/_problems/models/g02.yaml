# Problem g02 of the CEC 2006 suite (Liang et al. 2006).
name: g02
description: CEC 2006, Keane's bump in 20 variables
best_known: -0.8036191042

variables:
  x1: {min: 0, max: 10}
  x2: {min: 0, max: 10}
  x3: {min: 0, max: 10}
  x4: {min: 0, max: 10}
  x5: {min: 0, max: 10}
  x6: {min: 0, max: 10}
  x7: {min: 0, max: 10}
  x8: {min: 0, max: 10}
  x9: {min: 0, max: 10}
  x10: {min: 0, max: 10}
  x11: {min: 0, max: 10}
  x12: {min: 0, max: 10}
  x13: {min: 0, max: 10}
  x14: {min: 0, max: 10}
  x15: {min: 0, max: 10}
  x16: {min: 0, max: 10}
  x17: {min: 0, max: 10}
  x18: {min: 0, max: 10}
  x19: {min: 0, max: 10}
  x20: {min: 0, max: 10}

quantities:
  fourth_powers: >-
    cos(x1)^4 + cos(x2)^4 + cos(x3)^4 + cos(x4)^4 + cos(x5)^4 + cos(x6)^4 + cos(x7)^4 + cos(x8)^4
    + cos(x9)^4 + cos(x10)^4 + cos(x11)^4 + cos(x12)^4 + cos(x13)^4 + cos(x14)^4 + cos(x15)^4
    + cos(x16)^4 + cos(x17)^4 + cos(x18)^4 + cos(x19)^4 + cos(x20)^4
  squares: >-
    cos(x1)^2 * cos(x2)^2 * cos(x3)^2 * cos(x4)^2 * cos(x5)^2 * cos(x6)^2 * cos(x7)^2 * cos(x8)^2
    * cos(x9)^2 * cos(x10)^2 * cos(x11)^2 * cos(x12)^2 * cos(x13)^2 * cos(x14)^2 * cos(x15)^2
    * cos(x16)^2 * cos(x17)^2 * cos(x18)^2 * cos(x19)^2 * cos(x20)^2
  weighted: >-
    x1^2 + 2 * x2^2 + 3 * x3^2 + 4 * x4^2 + 5 * x5^2 + 6 * x6^2 + 7 * x7^2 + 8 * x8^2 + 9 * x9^2 + 10
    * x10^2 + 11 * x11^2 + 12 * x12^2 + 13 * x13^2 + 14 * x14^2 + 15 * x15^2 + 16 * x16^2 + 17 * x17^2
    + 18 * x18^2 + 19 * x19^2 + 20 * x20^2

minimize: -abs((fourth_powers - 2 * squares) / sqrt(weighted))

constraints:
  g1: >-
    0.75 - x1 * x2 * x3 * x4 * x5 * x6 * x7 * x8 * x9 * x10 * x11 * x12 * x13 * x14 * x15 * x16 * x17
    * x18 * x19 * x20 <= 0
  g2: >-
    x1 + x2 + x3 + x4 + x5 + x6 + x7 + x8 + x9 + x10 + x11 + x12 + x13 + x14 + x15 + x16 + x17 + x18
    + x19 + x20 - 150 <= 0
