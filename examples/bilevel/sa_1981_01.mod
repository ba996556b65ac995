# Shimizu and Aiyoshi (1981), as instance sa_1981_01 of BASBLib (Paulavičius and Adjiman, CC0).
# Optimum: 100 at x = y = 10.
var x in [0, 15];
var y in [0, 20];
minimize outer_obj: x^2 + (y - 10)^2;
outer_con: y <= x;
inner_obj: (x + 2 * y - 30)^2 = 0;
inner_con: x + y <= 20;
