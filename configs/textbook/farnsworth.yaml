# Farnsworth, from Heizer and Render's Operations Management. The plant counts as one worker.
# The published cost, as third parties quote it, is 105,700.
name: farnsworth
horizon: 3
demand: {pattern: custom, mean: [800, 1000, 750], sd: 0}
policies: [optimal-service]
initial: {inventory: 100, workforce: 1}
costs:
  productivity: 700
  payroll: 0
  unit: 40
  hiring: 0
  layoff: 0
  overtime: 10
  idle: 0
  holding: 2
  shortage: 0
  subcontract: 70
limits:
  workforce_min: 1
  workforce_max: 1
  overtime: 50
  subcontract: [150, 150, 130]
