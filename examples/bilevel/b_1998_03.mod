# Bard (1998), as instance b_1998_03 of BASBLib (Paulavičius and Adjiman, CC0).
# Optimum: 0 at x = (1, 0.4), y = 0.8.
var x{1..2} in [0, 1];
var y in [0, 1];
minimize outer_obj: ((x[1] - 1)^2 + (x[2] - 0.4)^2 + (y - 0.8)^2) / 2;
inner_obj: y^2 / 2 - (1 + x[1] - 3 * x[2]) * y = 0;
