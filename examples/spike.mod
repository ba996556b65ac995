# A wrong constant that a run need not notice, for the exercises. The true maximum is 1.
suffix lipschitz;
var x in [0, 1];
maximize height: exp(-(40 * (x - 0.7))^2);
let height.lipschitz := 0.4;
