# A wrong constant, for the exercises: the slope of sin(8x) reaches 8, not 0.6.
suffix lipschitz;
var x in [0, 2];
minimize height: sin(8 * x);
let height.lipschitz := 0.6;
