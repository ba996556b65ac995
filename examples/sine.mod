# The highest point of a sine, as in the paper's Figure 1. The answer is y = 1 at x = pi/2.
suffix lipschitz;
param pi = 4 * atan(1);

var x >= 0, <= 3 * pi / 2;
var y;

maximize top: y;
subject to wave: y = sin(x);

# |sin'| <= 1. Without this line, slr derives a tighter constant for each box.
let wave.lipschitz := 1;
