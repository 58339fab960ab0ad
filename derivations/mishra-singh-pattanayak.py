"""Quadratic demand, three-parameter Weibull decay, partial backlog and salvage."""

from steps import finish, optimum, step

import inventory_sym

paper = inventory_sym.load("mishra-singh-pattanayak")
model = paper.model("stated")

step("The model as stated.", model)
step("The integrating factor exp(alpha*(t - gamma)^beta) solves the ODE exactly.", model.derive("I(t)"))
step("The stock to first order in alpha. Partial backlog brings in a logarithm.", model.derive("I(t)", order=1))
step("The holding cost integrates I(t) up to t1.", model.derive("CCI", order=1))
step("The cost of spoilage integrates the decay rate times the stock.", model.derive("CD", order=1))
step("The costs of backlog and of lost sales need no truncation.", model.derive("CSB"), model.derive("COLS"))

example = paper.example("Example 1")
step("Example 1 gives no C_b, so it is recovered from the printed results.", f"C_b = {example.values['C_b']:g}")
start = {"t1": 0.2, "T": 0.3}
for order in (1, "exact"):
    step(f"Its optimum, at order {order}.", optimum(example, "TRC", start, order=order, positive=["T - t1"]))
step("With no decay before gamma, exactly:", paper.example("Example 1", model="repaired").solve())

finish(paper)
