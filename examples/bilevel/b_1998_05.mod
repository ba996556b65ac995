# Bard (1998), as instance b_1998_05 of BASBLib (Paulavičius and Adjiman, CC0).
# Optimum: 1 at x = 1, y = 0.
var x in [-100, 100];
var y in [0, 100];
minimize outer_obj: (x - 1)^2 + (y - 1)^2;
inner_obj: y^2 / 2 - 50 * (x - 10) * y = 0;
