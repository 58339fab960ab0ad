"""Trapezoidal demand with Weibull decay: three cases, by where the stock runs out."""

from steps import finish, step

import inventory_sym

paper = inventory_sym.load("chaudhary-sharma")
model = paper.model("stated")

step("The model as stated.", model)
step("The integrating factor exp(alpha*t^beta) gives the opening stock exactly.", model.derive("S"))
step("To first order in alpha, the stock is a sum of powers between break points.", model.derive("I(t)", order=1))
step("The cost of spoilage: the opening stock less the demand that it meets.", model.derive("Dc", order=1))
step("The holding cost integrates I(t) up to t1.", model.derive("Hc", order=1))
step("The shortage cost integrates -I(t) from t1 on.", model.derive("Sc", order=1))
step("The paper has no example. With supplied parameters, exactly:", paper.example("Example 1").solve())

repaired = paper.example("Example 2")
step("A repaired model keeps demand positive.", repaired)
step("Its optimum at first order, and exactly.", repaired.solve(order=1), repaired.solve())

finish(paper)
