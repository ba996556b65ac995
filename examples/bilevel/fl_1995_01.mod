# Falk and Liu (1995), as instance fl_1995_01 of BASBLib (Paulavičius and Adjiman, CC0).
# Optimum: -2.25, with every variable at 0.75.
var x{1..2} in [0, 10];
var y{1..2} in [0.5, 1.5];
minimize outer_obj: sum{i in 1..2} (x[i] * (x[i] - 3) + y[i]^2);
inner_obj: sum{i in 1..2} (y[i] - x[i])^2 = 0;
