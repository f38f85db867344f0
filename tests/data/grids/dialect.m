% The network of ring.m, in the spellings and the code that real cases have.
function net = dialect()
%{
net.baseMVA = 1;
  %{
  nested
  %}
%}
define_constants
[~, ~, ~, ~, NUMBER, KIND, ...
    DEMAND] = idx_bus;
net = struct();
net.version = "2", net.baseMVA = 50/3 * 6
net.bus = [ % kW
    10, 3, 0, Inf, 0
%   15  1  99e3  0  0;
    20  1  1 - 1  -Inf  -0; 30 2 1.5E+5 NaN 0.
    45  1  ...  the spur
        .3e5  sqrt(4)  +0
];
net.bus(:, [DEMAND QD]) = net.bus(:, [PD, QD]) / 1e3;
net.bus_name = {
    'St. John''s ]; % end';
    "East }"  'West'
};
net.bus_name{3} = 'South';
net.gen = [[10; 30; 20] zeros(3, 6) ones(3, 1) [Inf 100 5]' [0 0 0].'];
net.gen(net.gen(:, GEN_BUS) == 20, :) = [];
k = find(isinf(net.gen(:, PMAX)) & ~isnan(net.gen(:, PMIN)));
if isempty(k)
    for k = 1:3, disp('end'); if x(end), y = x'; end, end
elseif numel(k) >= 1 && size(net.gen, 1) == 2
    net.gen(k, PMAX) = -2^2 + 2^-1 * 2^3^2 + max(272, 1);
else
    error('not reached');
end
net.branch = [10 20 0 0.2 0 200 0 0 0.5 0 1];
net.branch(end + 1:end + 2, :) = [20 30 0 .1 0 120 0 0 1 0 1; 10 30 0 .1 0 100 0 0 0 0 1];
net.branch = [net.branch; 30 45 0 (0.1) 0 50 0 0 0 0 true];
net.gencost = [POLYNOMIAL 0 0 3 0 10 5 0 0 0; PW_LINEAR 0 0 3 0 0 50 1000 100 2500; zeros(2, 10)];
end

function helper
    disp('never called');
end
