Model status
Optimal

# Primal solution values
Feasible
Objective 15
Objective_bound 15
MIP_rel_gap 0
# Columns -18 sparse
x_1 1 1
x_2 1 2
x_4 1 4
x_6 1 6
x_7 1 7
x_8 1 8
x_9 1 9
x_10 1 10
x_11 1 11
x_12 1 12
x_13 1 13
x_14 1 14
x_15 1 15
x_22 1 22
x_23 1 23
x_36 2 36
x_40 1 40
x_47 2 47
