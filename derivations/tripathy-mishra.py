"""Production with ramp demand and Weibull decay, without and with shortage. Continuity of stock ties the times."""

from steps import finish, optimum, step

import inventory_sym

paper = inventory_sym.load("tripathy-mishra")
first, second = paper.model("Model 1"), paper.model("Model 2")

step("Model 1 as stated.", first)
step("The integrating factor exp(alpha*t^beta) solves the ODE exactly.", first.derive("Q(t)"))
step("Every formula to first order in alpha. The tie says that stock runs out at t2.", first.derive(order=1))
best = optimum(paper.example("Example 1"), "C", {"t1": 15, "t2": 60}, positive=["t1 - mu"], zero=["Q(t2)"])
step("Example 1, exactly, under that tie.", best)

step("Model 2 adds a backlog, and a second production run that clears it.", second)
step("The backlog, and the cost of that run.", second.derive("shortage", order=1), second.derive("restart", order=1))
step("Example 2, exactly, under both ties.", paper.example("Example 2").solve())

finish(paper)
