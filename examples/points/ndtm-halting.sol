Model status
Optimal

# Primal solution values
Feasible
Objective 0
Objective_bound 0
MIP_rel_gap 0
# Columns -10 sparse
x_0 1 0
x_5 1 5
x_11 1 11
x_21 1 21
x_29 1 29
x_34 1 34
x_41 1 41
x_43 1 43
x_45 1 45
x_46 1 46
