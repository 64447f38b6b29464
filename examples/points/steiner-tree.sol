Model status
Optimal

# Primal solution values
Feasible
Objective 8.5
Objective_bound 8.5
MIP_rel_gap 0
# Columns -1 sparse
x_solved 1 0
