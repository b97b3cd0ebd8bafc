# Sailco, from Winston's Operations Research. The plant counts as one worker.
# The published cost, as third parties quote it, is 78,450.
name: sailco
horizon: 4
demand: {pattern: custom, mean: [40, 60, 75, 25], sd: 0}
policies: [optimal-service]
initial: {inventory: 10, workforce: 1}
costs:
  productivity: 40
  payroll: 0
  unit: 400
  hiring: 0
  layoff: 0
  overtime: 50
  idle: 0
  holding: 20
  shortage: 0
limits:
  workforce_min: 1
  workforce_max: 1
