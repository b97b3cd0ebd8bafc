# Red Tomato Tools, from Chopra and Meindl's Supply Chain Management.
# The published cost, as third parties quote it, is 422,275, or 422,660 with limits.whole_workers.
name: red_tomato
horizon: 6
demand: {pattern: custom, mean: [1600, 3000, 3200, 3800, 2200, 2200], sd: 0}
policies: [optimal]
initial: {inventory: 1000, workforce: 80}
costs:
  productivity: 40
  payroll: 640
  unit: 10
  hiring: 300
  layoff: 500
  overtime: 24
  idle: 0
  holding: 2
  shortage: 5
  subcontract: 30
limits:
  overtime_share: 6.25%
  closing_inventory: 500
