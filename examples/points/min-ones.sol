Model status
Optimal

# Primal solution values
Feasible
Objective 2
Objective_bound 2
MIP_rel_gap 0
# Columns -5 sparse
x_1 1 1
x_7 1 7
x_14 1 14
x_20 1 20
x_28 1 28
