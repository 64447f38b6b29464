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
x_2 1 2
x_3 1 3
x_5 1 5
x_6 1 6
x_7 1 7
x_8 1 8
x_10 1 10
x_13 1 13
x_14 1 14
x_15 1 15
x_16 1 16
x_18 1 18
x_21 1 21
x_22 1 22
x_24 1 24
x_25 1 25
