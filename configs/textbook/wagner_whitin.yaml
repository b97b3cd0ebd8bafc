# The example of Wagner and Whitin (1958): when to set up, if a set-up and stock are all that costs anything.
# The published cost, as third parties quote it, is 864.
name: wagner_whitin
horizon: 12
demand: {pattern: custom, mean: [69, 29, 36, 61, 61, 26, 34, 67, 45, 67, 79, 56], sd: 0}
policies: [optimal-service]
initial: {inventory: 0, workforce: 0}
costs:
  setup: [85, 102, 102, 101, 98, 114, 105, 86, 119, 110, 98, 114]
  holding: 1
  productivity: 1
  payroll: 0
  unit: 0
  hiring: 0
  layoff: 0
  overtime: 0
  idle: 0
  shortage: 0
