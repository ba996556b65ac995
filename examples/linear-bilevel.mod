# The linear example of many bilevel courses. The follower takes the least y that its rows allow.
# It has one only for x in [1, 4], so Assumption 1 fails. The optimum is -12, at x = y = 4.
var x in [0, 10];
var y in [0, 10];
minimize outer_obj: x - 4*y;
inner_obj: y = 0;
inner_con1: y >= 3 - x;
inner_con2: y >= 1.5*x - 2;
inner_con3: y <= 2*x;
inner_con4: y <= 12 - 2*x;
