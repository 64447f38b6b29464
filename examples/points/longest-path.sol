Model status
Optimal

# Primal solution values
Feasible
Objective 15
Objective_bound 15
MIP_rel_gap 0
# Columns -24 sparse
x_33 1 33
x_39 1 39
x_43 1 43
x_51 3 51
x_59 1 59
x_93 1 93
x_103 1 103
x_130 1 130
x_157 1 157
x_168 1 168
x_174 2 174
x_182 1 182
x_193 1 193
x_195 1 195
x_209 1 209
x_216 1 216
x_222 1 222
x_234 1 234
x_235 1 235
x_239 1 239
x_240 1 240
x_241 1 241
x_242 1 242
x_243 1 243
