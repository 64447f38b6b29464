Model status
Optimal

# Primal solution values
Feasible
Objective 2
Objective_bound 2
MIP_rel_gap 0
# Columns -2 sparse
x_2 1 1
x_4 1 3
