#!/bin/sh
# Integrates T' = -(0.5 + fan)(T - 20) from T(0) = 90 to T(1), by Runge and Kutta's method.
LC_ALL=C awk -v fan="$1" '
function rate(t) { return -(0.5 + fan) * (t - 20) }
BEGIN {
  t = 90; h = 0.01
  for (n = 0; n < 100; n++) {
    a = rate(t); b = rate(t + h * a / 2); c = rate(t + h * b / 2); d = rate(t + h * c)
    t += h * (a + 2 * b + 2 * c + d) / 6
  }
  printf "%.17g\n", t
}'
