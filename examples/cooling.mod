# A black box. A casting at 90 degrees cools for one hour, and cooling.sh simulates that.
# What is the least fan speed that brings it down to 40? Run from the top of the project:
#   build/slr solve examples/cooling.mod --oracle temperature="sh examples/cooling.sh"
# With --cache cooling.csv, each simulation is saved as it ends. A second run, after a stop or with
# another --eps, then simulates only what is new.
# The exact solution is 20 + 70 exp(-0.5 - fan), so the answer is log(3.5) - 0.5 = 0.7528.
function temperature;
suffix lipschitz;
suffix error;

var fan in [0, 2];
minimize power: fan;
subject to cool: temperature(fan) <= 40;

let cool.lipschitz := 43;  # 70 exp(-0.5), the steepest slope
let cool.error := 1e-5;    # of the simulation's time steps
