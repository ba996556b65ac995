#!/bin/sh
# Prints the sine of its argument.
LC_ALL=C exec awk -v x="$1" 'BEGIN { printf "%.17g\n", sin(x) }'
