"""Trapezoidal demand with a decay rate that grows in time: three cases, by where the stock runs out."""

from steps import finish, optimum, step

import inventory_sym

paper = inventory_sym.load("singh-sahu")
model = paper.model("continuous")

step("The model, as stated and with demand made continuous.", paper.model("stated"), model)
step("The integrating factor exp(theta*t^2/2) solves the ODE exactly.", model.derive("I(t)"))
step("To first order in theta, the stock is a polynomial between break points.", model.derive("I(t)", order=1))
step("Spoilage is the opening stock less the demand that it meets.", model.derive("D_T", order=1))
step("The stock held is the integral of I(t) up to t1.", model.derive("H_T", order=1))
step("The backlog is the integral of -I(t) from t1 on.", model.derive("B_T", order=1))
step("The slope of the cost is the demand at t1 times one function.", model.derive("T*diff(C, t1)/D(t1)", order=1))

example = paper.example("Example 3")
for order in (1, "exact"):
    step(
        f"The optimum of Example 3, at order {order}.",
        optimum(example, "C", {"t1": 6}, order=order, positive=["T - t1"]),
    )

finish(paper)
