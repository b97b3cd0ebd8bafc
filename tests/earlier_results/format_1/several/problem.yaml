format: 1
name: sales
horizon: 3
plan_beyond: 15
alphas: [0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
policies: [two-level, safety-stock]
upper_level: optimal-service
total: {sd: 95.0398, persistence: 0.267142}
correlation: 0.0
initial: {workforce: 37.0}
simulation: {replicates: 200, generator: pcg64, seed: 0}
costs: {productivity: 40.0, payroll: 3200.0, hiring: 2500.0, layoff: 6000.0, overtime: 120.0, idle: 0.0}
limits: {overtime_share: 0.2, whole_workers: true}
machines:
  lathe: {hours: 420.0, overtime_hours: 0.0, overtime_cost: 0.0}
products:
  Chair:
    demand:
      distribution: normal
      pattern: custom
      mean: [916.904, 917.2, 917.474, 917.728, 917.966, 918.189, 918.398, 918.597, 918.785, 918.964, 919.135,
        919.299, 919.456, 919.608, 919.755, 919.898, 920.036, 920.17]
      round_means: false
      sd: [77.71, 77.7351, 77.7583, 77.7799, 77.8, 77.8189, 77.8367, 77.8535, 77.8694, 77.8846, 77.8991,
        77.913, 77.9263, 77.9392, 77.9517, 77.9637, 77.9754, 77.9868]
      persistence: 0.589206
    service_level: 0.95
    initial: {inventory: 100.0}
    costs: {unit: 45.0, holding: 6.0, shortage: 60.0}
    uses: {labour: 1.0, space: 1.0, lathe: 0.2}
  Table:
    demand:
      distribution: normal
      pattern: custom
      mean: [304.699, 305.547, 306.391, 307.231, 308.067, 308.899, 309.729, 310.556, 311.381, 312.203,
        313.023, 313.842, 314.658, 315.473, 316.287, 317.099, 317.91, 318.719]
      round_means: false
      sd: 47.9225
      persistence: 0.316219
    service_level: 0.95
    initial: {inventory: 40.0}
    costs: {unit: 45.0, holding: 6.0, shortage: 60.0}
    uses: {labour: 2.0, space: 1.0, lathe: 0.7}
