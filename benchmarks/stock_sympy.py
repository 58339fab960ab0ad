"""The peer of the symbolic benchmarks: stock SymPy on one ODE, singh-sahu's Eq. 3, and the stock held under it.

With `first`, it finds the first-order forms alone. With `both`, it also integrates the exact level, as `derive` does.
"""

import sys

from sympy import Eq, Function, dsolve, integrate, series, symbols


def main() -> None:
    t, t1, theta, a1, b1 = symbols("t t1 theta a1 b1", positive=True)
    stock = Function("I")
    ode = Eq(stock(t).diff(t), -theta * t * stock(t) - (a1 + b1 * t))
    exact = dsolve(ode, stock(t), ics={stock(t1): 0}).rhs
    print(integrate(series(exact, theta, 0, 2).removeO(), (t, 0, t1)))
    if sys.argv[1] == "both":
        print(integrate(exact, (t, 0, t1)))


if __name__ == "__main__":
    main()
