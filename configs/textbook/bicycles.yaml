# The bicycles of Pochet and Wolsey's Production Planning by Mixed Integer Programming.
# The published cost, as third parties quote it, is 736,000.
name: bicycles
horizon: 8
demand: {pattern: custom, mean: [400, 400, 800, 800, 1200, 1200, 1200, 1200], sd: 0}
policies: [optimal-service]
initial: {inventory: 200, workforce: 0}
costs:
  setup: 5000
  unit: 100
  holding: 5
  productivity: 1
  payroll: 0
  hiring: 0
  layoff: 0
  overtime: 0
  idle: 0
  shortage: 0
