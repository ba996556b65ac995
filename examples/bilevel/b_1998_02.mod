# Bard (1998), as instance b_1998_02 of BASBLib (Paulavičius and Adjiman, CC0).
# Optimum: 0 at x = (0.8, 0.2), y = 1.
var x{1..2} in [0, 1];
var y in [0, 1];
minimize outer_obj: ((x[1] - 0.8)^2 + (x[2] - 0.2)^2 + (y - 1)^2) / 2;
inner_obj: y^2 / 2 - (1 + x[1] - 2 * x[2]) * y = 0;
