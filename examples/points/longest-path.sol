Model status
Optimal

# Primal solution values
Feasible
Objective 15
Objective_bound 15
MIP_rel_gap 0
# Columns -1 sparse
x_solved 1 0
