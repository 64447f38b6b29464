Model status
Optimal

# Primal solution values
Feasible
Objective 4
Objective_bound 4
MIP_rel_gap 0
# Columns -9 sparse
x_1 1 1
x_2 1 2
x_3 1 3
x_5 1 5
x_7 1 7
x_14 3 14
x_16 1 16
x_17 1 17
x_29 4 29
