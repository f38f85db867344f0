function mpc = ring
%RING  Three buses in a ring of equal lines, and a fourth on a spur. Power is cheap at bus 10 and dear at 30.
mpc.version = '2';
mpc.baseMVA = 100;
%% bus_i type Pd Qd Gs
mpc.bus = [
    10  3    0  0  0;
    20  1    0  0  0;
    30  2  150  0  0;
    45  1   30  0  0;
];
%% bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin
mpc.gen = [
    10  0  0  0  0  1  100  1  300  0;
    30  0  0  0  0  1  100  1  100  0;
];
%% from to r x b rateA rateB rateC tap shift status angmin angmax
mpc.branch = [
    10  20  0  0.1  0  200    0  0  0  0  1  -360  360;
    20  30  0  0.1  0  120  140  0  0  0  1  -360  360;
    10  30  0  0.1  0  100  130  0  0  0  1    -3    3;
    30  45  0  0.1  0   50    0  0  0  0  1     0    0;
];
%% model startup shutdown n terms
mpc.gencost = [
    2  0  0  2  10  5   0    0    0     0;
    1  0  0  3   0  0  50 1000  100  2500;
];
