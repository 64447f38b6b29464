Model status
Optimal

# Primal solution values
Feasible
Objective 1
Objective_bound 1
MIP_rel_gap 0
# Columns -9 sparse
x_0 1 0
x_6 1 6
x_20 1 20
x_28 1 28
x_30 1 30
x_32 1 32
x_54 1 54
x_65 3 65
x_66 3 66
