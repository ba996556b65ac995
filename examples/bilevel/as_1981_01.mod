# Aiyoshi and Shimizu (1981), as instance as_1981_01 of BASBLib (Paulavičius and Adjiman, CC0).
# Optimum: -6600, wherever y[1] + y[3] = 30 and y[2] + y[4] = 10.
param supply{1..4}; param most{1..4}; param wish{1..4};
var x{i in 1..4} in [0, supply[i]];
var y{i in 1..4} in [0, most[i]];
minimize outer_obj: (y[1] + y[3])^2 - 200 * (y[1] + y[3]) + (y[2] + y[4])^2 - 160 * (y[2] + y[4]);
outer_con: sum{i in 1..4} x[i] <= 40;
inner_obj: sum{i in 1..4} (y[i] - wish[i])^2 = 0;
inner_con_a{i in {1, 3}}: 0.4 * y[i] + 0.7 * y[i + 1] <= x[i];
inner_con_b{i in {1, 3}}: 0.6 * y[i] + 0.3 * y[i + 1] <= x[i + 1];
data;
param: supply most wish :=  1 10 20 4  2 5 20 13  3 15 40 35  4 20 40 2;
