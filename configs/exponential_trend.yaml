# Chapter IV: exponential demand that grows 5% a period.
# Change anything but the name and it is a new problem: only the corrected edition then runs.
# A copy under another file name gets a results folder of its own.
name: exponential_trend
horizon: 6
demand:
  distribution: exponential
  pattern: trend
  mean: 500
  growth: 0.05
  round_means: true
  minimum: 100
service_level: 0.95
alphas: [0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
policies: [FBDRM, SBDRM, HMMS]
initial: {inventory: 200, workforce: 80}
simulation:
  replicates: 50
  generator: randu
  tuning_seed: 6387789
  testing_seed: 3627789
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
