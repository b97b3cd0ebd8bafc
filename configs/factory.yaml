# An invented factory with a seasonal peak, a short month, a subcontractor and whole people.
horizon: 8
demand: {pattern: custom, mean: [900, 1000, 1200, 1600, 1900, 1700, 1200, 1000], sd: 150}
policies: [optimal, optimal-service, level, chase, HMMS]
initial: {inventory: 200, workforce: 28}
simulation: {replicates: 20000}
costs:
  productivity: [40, 40, 45, 40, 40, 20, 40, 40]
  payroll: 3200
  unit: 45
  hiring: 2500
  layoff: 6000
  overtime: 120
  idle: 0
  holding: 6
  shortage: 60
  subcontract: 150
limits:
  whole_workers: true
  overtime_share: 15%
  subcontract: 200
  inventory: 1200
  workforce_max: 38
