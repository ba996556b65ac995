# Bard (1998), as instance b_1998_04 of BASBLib (Paulavičius and Adjiman, CC0).
# Optimum: 451^2 / 2501 = 81.327869 at x = 10.016393, y = 0.819672.
var x in [-100, 100];
var y in [-100, 100];
minimize outer_obj: (x - 1)^2 + (y - 1)^2;
inner_obj: y^2 / 2 - 50 * (x - 10) * y = 0;
