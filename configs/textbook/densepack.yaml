# Densepack, from Nahmias's Production and Operations Analysis.
# The published cost, as third parties quote it, is 379,292.22.
name: densepack
horizon: 6
demand: {pattern: custom, mean: [1280, 640, 900, 1200, 2000, 1400], sd: 0}
policies: [optimal-service]
initial: {inventory: 500, workforce: 300}
costs:
  productivity:
    # 245/1672 units a day, for 20, 24, 18, 26, 22 and 15 days
    [2.930622009569, 3.516746411483, 2.637559808612, 3.80980861244, 3.223684210526, 2.197966507177]
  payroll: 0
  unit: 0
  hiring: 500
  layoff: 1000
  overtime: 0
  idle: 0
  holding: 80
  shortage: 0
limits:
  overtime: 0
  idle: 0
  closing_inventory: 600
