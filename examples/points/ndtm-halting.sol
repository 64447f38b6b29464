Model status
Optimal

# Primal solution values
Feasible
Objective 0
Objective_bound 0
MIP_rel_gap 0
# Columns -18 sparse
x_0 1 0
x_1 1 1
x_3 1 3
x_4 1 4
x_6 1 6
x_7 1 7
x_8 1 8
x_9 1 9
x_11 1 11
x_14 1 14
x_15 1 15
x_16 1 16
x_17 1 17
x_19 1 19
x_22 1 22
x_23 1 23
x_25 1 25
x_26 1 26
