# De Silva (1978), as instance d_1978_01 of BASBLib (Paulavičius and Adjiman, CC0).
# Optimum: -1, with every variable at 0.5.
var x{1..2} in [0, 10];
var y{1..2} in [0.5, 1.5];
minimize outer_obj: sum{i in 1..2} (x[i] * (x[i] - 2) + y[i]^2);
inner_obj: sum{i in 1..2} (y[i] - x[i])^2 = 0;
