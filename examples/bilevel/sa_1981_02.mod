# Shimizu and Aiyoshi (1981), as instance sa_1981_02 of BASBLib (Paulavičius and Adjiman, CC0).
# Optimum: 225 at x = (20, 5), y = (10, 5).
var x{i in 1..2} in [0, if i = 1 then 25 else 15];
var y{1..2} in [0, 10];
minimize outer_obj: (x[1] - 30)^2 + (x[2] - 20)^2 + 20 * (y[2] - y[1]);
outer_con_least: x[1] + 2 * x[2] >= 30;
outer_con_most: x[1] + x[2] <= 25;
inner_obj: sum{i in 1..2} (y[i] - x[i])^2 = 0;
