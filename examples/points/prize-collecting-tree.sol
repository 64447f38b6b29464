Model status
Optimal

# Primal solution values
Feasible
Objective 8
Objective_bound 8
MIP_rel_gap 0
# Columns -16 sparse
x_0 1 0
x_3 1 3
x_12 1 12
x_15 1 15
x_45 1 45
x_96 1 96
x_120 1 120
x_172 1 172
x_218 1 218
x_267 1 267
x_268 2 268
x_270 3 270
x_280 1 280
x_310 1 310
x_313 1 313
x_365 1 365
