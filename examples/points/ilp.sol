Model status
Optimal

# Primal solution values
Feasible
Objective 1.030927835051546e+19
Objective_bound 1.030927835051546e+19
MIP_rel_gap 0
# Columns -4 sparse
x_small 30 0
x_medium 1 1
x_large 121 2
constant 1 3
