Model status
Optimal

# Primal solution values
Feasible
Objective 18.5
Objective_bound 18.5
MIP_rel_gap 0
# Columns -6 sparse
x_1 1 0
x_3 1 2
x_4 1 3
x_5 1 4
x_8 1 7
constant 1 8
