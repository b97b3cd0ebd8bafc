# A config in format 1, with every kind of key. Never edit it: later releases must still read it whole.
format: 1
name: saved
horizon: 3
plan_beyond: 1
demand: {distribution: exponential, pattern: trend, mean: 400, growth: 0.1, round_means: true, minimum: [1, 2, 3]}
service_level: [0.9, 0.8, 0.7]
relaxed_service_level: 0.6
alphas: [0.25, 0.75]
policies: [DRM-1, FBDRM-2, SBDRM-3, FBDRM-1-rolling, DRM-3-rolling, HMMS, HMMS-service, optimal, optimal-service, level, chase]
initial: {inventory: -5, workforce: 60}
simulation: {replicates: 20, generator: randu, tuning_seed: 11, testing_seed: 13}
costs:
  productivity: 6
  payroll: 50
  unit: 40
  hiring: 100
  layoff: 200
  overtime: 80
  idle: 10
  holding: 5
  shortage: 70
  quadratic: {workforce_change: 30, overtime: 0.1, inventory: 0.05, target_inventory: 200, target_per_demand: 0.1}
