# Dempe (2000), as instance d_2000_01 of BASBLib (Paulavičius and Adjiman, CC0).
# Optimum: 0 at x = 0.5, y = -0.5.
var x in [-0.5, 10];
var y in [-10, 11];
minimize outer_obj: (y - x + 1)^2;
inner_obj: x * y = 0;
inner_con_below: y >= -x;
inner_con_above: y <= x + 1;
