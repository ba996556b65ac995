/* Most of the language in one model. The parts are independent, so the optimum is the sum of
   theirs: 1·(0.5 − 1)² for x[a], 0 for x[b], −3 for the y, and −1 for t, which makes −3.75. */
set S;
set T := {1..3};
param target{S};
param weight{S} > 0, default 2;
param cap{S};
param mix{T, T} default 0;
param n integer := max{i in T} i;
var x{s in S} >= 0 <= cap[s], := 0.1;
var y{T} binary;
var t in [-2, 2];
minimize cost: sum{s in S} weight[s] * (x[s] - target[s])**2 - sum{i in T} i * y[i]
  + if t <= 0 and not t < -3 then abs(t + 1) - 1 else min(exp(t), sqrt(4 + t), 1 / cos(t / 4));
subject to pairs{i in T, j in T: i < j}: mix[i, j] * (y[i] + y[j]) <= 1;
s.t. some: 1 <= sum{i in 1..n} y[i] <= 2;
slack: log(3 + t) + log10(3 - t) + tanh(t) * atan(x['a']) + tan(t / 2) + sin(x['a'] + x['b']) <= 20;
data;
set S := a b;
param: target cap weight := a 1 0.5 1  b 2 3 . ;
param mix: 1 2 3 := 1 . 0 1  2 . . 1;
end;
