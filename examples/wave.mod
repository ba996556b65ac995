# The sine of sine.mod as a black box, for the exercises. The maximum is 1.
#   build/slr solve examples/wave.mod --oracle f="sh examples/wave.sh"
function f;
suffix lipschitz;
var x in [0, 4.7];
maximize top: f(x);
let top.lipschitz := 1;
