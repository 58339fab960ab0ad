"""Falling linear demand with the decay rate alpha + beta*t: two small parameters."""

from steps import finish, optimum, step

import inventory_sym

paper = inventory_sym.load("tripathi-kaur")
model = paper.model("stated")

step("The model as stated.", model)
step("The integrating factor exp(alpha*t + beta*t^2/2) gives the stock exactly.", model.derive("I(t)"))
step("To first order in alpha and beta together, it is a polynomial.", model.derive("I(t)", order=1))
step("Holding and shortage costs integrate it.", model.derive("IHC", order=1), model.derive("SC", order=1))
step("Spoilage, as stated, subtracts the demand of the whole cycle.", model.derive("spoiled", order=1))
step("The average cost.", model.derive("Z", order=1))
step("Example 1, exactly.", paper.example("Example 1").solve())

repaired = paper.example("Example 1", model="repaired")
step("A repaired model subtracts only the demand met from stock.", repaired.derive("spoiled", order=1))
start = {"t1": 0.5, "T": 1}
for order in (1, "exact"):
    step(f"Its optimum, at order {order}.", optimum(repaired, "Z", start, order=order, positive=["T - t1"]))

finish(paper)
