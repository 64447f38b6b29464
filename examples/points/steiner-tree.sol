Model status
Optimal

# Primal solution values
Feasible
Objective 8.5
Objective_bound 8.5
MIP_rel_gap 0
# Columns -5 sparse
x_21 1 21
x_72 1 72
x_99 1 99
x_100 1 100
x_123 1 123
