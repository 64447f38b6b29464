Model status
Optimal

# Primal solution values
Feasible
Objective 6.5
Objective_bound 6.5
MIP_rel_gap 0
# Columns -2 sparse
x_middle 1 1
x_all 1 3
