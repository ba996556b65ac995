# A script with tuples, tables and commands. Each open road carries gain/2, so the optimum is
# 1 + 4 + 9 for the three that stay open, plus 2·3 − 9 for the one that is fixed, which makes 11.
option solver 'any';
set TOWN;
set ROAD within TOWN cross TOWN;
set FROM := setof {(a, b) in ROAD} a;
param gain {ROAD} >= 0, default 2;
param toll {TOWN, TOWN, 1..2} default 0;
check {a in FROM}: exists {(a, b) in ROAD} gain[a, b] > 0;
var flow {ROAD} in [0, 1.0D1], := 1;
var worth {(a, b) in ROAD} = (gain[a, b] - prod {k in 1..2} toll[a, b, k]) * flow[a, b];
maximize profit: sum {a in FROM, (a, b) in ROAD} (worth[a, b] - flow[a, b]^2);
subject to closed: flow['Old-Town', '2B'] <= 0;
data;
set TOWN := Old-Town 2B 'L''Est';
set ROAD := (Old-Town, *) 2B 'L''Est'  (*, *): Old-Town 'L''Est' := 2B + +;
param gain (tr): Old-Town 2B := 'L''Est' 2 3;
param toll := [2B, *, 1] Old-Town 5;
for {a in FROM: card(TOWN) mod 2 = 1} let gain[a, 'L''Est'] := 2 * gain[a, 'L''Est'];
fix flow['2B', 'Old-Town'] := 3;
drop closed;
solve;
display flow;
