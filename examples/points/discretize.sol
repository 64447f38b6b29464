Model status
Optimal

# Primal solution values
Feasible
Objective 2
Objective_bound 2
MIP_rel_gap 0
# Columns -23 sparse
x_1 1 1
x_2 3 2
x_5 1 5
x_6 2 6
x_8 3 8
x_10 2 10
x_12 1 12
x_28 1 28
x_38 1 38
x_42 1 42
x_52 1 52
x_65 1 65
x_68 1 68
x_81 1 81
x_93 1 93
x_103 1 103
x_117 1 117
x_118 1 118
x_122 1 122
x_123 1 123
x_125 1 125
x_128 1 128
x_130 1 130
