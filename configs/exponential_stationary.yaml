# Chapter IV: stationary exponential demand, with Chapter V's 75% service experiment.
# Change anything but the name and it is a new problem: only the corrected edition then runs.
# A copy under another file name gets a results folder of its own.
name: exponential_stationary
horizon: 10
demand:
  distribution: exponential
  pattern: stationary
  mean: 500
  minimum: 100
service_level: 0.95
relaxed_service_level: 0.75
alphas: [0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
policies: [DRM, HMMS]
initial: {inventory: 200, workforce: 80}
simulation:
  replicates: 50
  generator: randu
  tuning_seed: 9722471
  testing_seed: 5352471
costs: # the paint factory of Table 1
  productivity: 5.67
  payroll: 59
  unit: 51.2
  hiring: 180
  layoff: 360
  overtime: 90
  idle: 60
  holding: 20
  shortage: 100
  quadratic: {workforce_change: 64.3, overtime: 0.2, inventory: 0.0825, target_inventory: 320, target_per_demand: 0}
