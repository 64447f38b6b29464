Model status
Optimal

# Primal solution values
Feasible
Objective 2
Objective_bound 2
MIP_rel_gap 0
# Columns -7 sparse
x_2 1 2
x_3 1 3
x_4 1 4
x_8 1 8
x_9 1 9
x_10 2 10
x_11 2 11
