# The least value of a wavy function, found from Python. Pyomo looks for slr on the PATH.
import pyomo.environ as pe

m = pe.ConcreteModel()
m.x = pe.Var(bounds=(0, 10))
m.n = pe.Var(bounds=(0, 3), within=pe.Integers)
m.room = pe.Constraint(expr=m.x <= 4 * m.n)
m.cost = pe.Objective(expr=m.x * pe.sin(m.x) + m.n)

result = pe.SolverFactory("slr").solve(m, options={"eps": 1e-4})
print(f"{result.solver.termination_condition}: {m.cost():.2f} at x = {m.x():.1f}, n = {m.n():.0f}")
