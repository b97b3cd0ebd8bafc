format: 1
name: sales
horizon: 3
plan_beyond: 15
demand:
  distribution: normal
  pattern: custom
  mean: [916.904, 917.2, 917.474, 917.728, 917.966, 918.189, 918.398, 918.597, 918.785, 918.964, 919.135,
    919.299, 919.456, 919.608, 919.755, 919.898, 920.036, 920.17]
  round_means: false
  sd: [77.71, 77.7351, 77.7583, 77.7799, 77.8, 77.8189, 77.8367, 77.8535, 77.8694, 77.8846, 77.8991, 77.913,
    77.9263, 77.9392, 77.9517, 77.9637, 77.9754, 77.9868]
  persistence: 0.589206
service_level: 0.95
alphas: [0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
policies: [optimal, optimal-service, HMMS, HMMS-service, FBDRM-1, FBDRM-2, FBDRM-3, FBDRM-1-rolling, level,
  level-rolling, chase]
initial: {inventory: 100.0, workforce: 23.0}
simulation: {replicates: 10000, generator: pcg64, seed: 0}
costs:
  productivity: 40.0
  payroll: 3200.0
  unit: 45.0
  hiring: 2500.0
  layoff: 6000.0
  overtime: 120.0
  idle: 0.0
  holding: 6.0
  shortage: 60.0
  quadratic: {workforce_change: 872.4557337830292, overtime: 0.30792555447010356, inventory: 0.06945476907846798,
    target_inventory: 103.78933256330484, target_per_demand: 0.0}
limits: {overtime_share: 0.2, whole_workers: true}
