# Two inputs and an integer. The product is lowest, -1, where x1 = 3*pi/2 and x2 = 0, which needs
# n = 2 at a price of 0.4; or at x1 = pi/2 and x2 = pi, which needs n = 3. So the optimum is -0.6.
var x1 in [0, 5];
var x2 in [0, 4];
var n integer in [0, 3];

minimize cost: sin(x1) * cos(x2) + 0.2 * n;
subject to budget: x1 + 2 * x2 <= 1 + 2.5 * n;
