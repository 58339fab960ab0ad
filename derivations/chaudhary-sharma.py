"""Trapezoidal demand with Weibull decay: three cases, by where the stock runs out."""

from steps import finish, optimum, step

import inventory_sym

paper = inventory_sym.load("chaudhary-sharma")
model = paper.model("stated")

step("The model as stated.", model)
step("The integrating factor exp(alpha*t^beta) solves the ODE exactly.", model.derive("I(t)"))
step("To first order in alpha, the stock is a sum of powers between break points.", model.derive("I(t)", order=1))
step("The cost of spoilage: the opening stock less the demand that it meets.", model.derive("Dc", order=1))
step("The holding cost integrates I(t) up to t1.", model.derive("Hc", order=1))
step("The shortage cost integrates -I(t) from t1 on.", model.derive("Sc", order=1))
step("The paper has no example. With supplied parameters, exactly:", paper.example("Example 1").solve())

repaired = paper.example("Example 2")
step("A repaired model keeps demand positive.", repaired)
for order in (1, "exact"):
    step(f"Its optimum, at order {order}.", optimum(repaired, "P", {"t1": 6}, order=order, positive=["T - t1"]))

finish(paper)
