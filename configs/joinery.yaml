# An invented joinery with lead times, batches, set-ups and a component. docs/batches.md explains it.
name: joinery
horizon: 6
initial: {workforce: 4}
costs: {productivity: 160, payroll: 3200, hiring: 2500, layoff: 6000, overtime: 30, idle: 0, holding: 4, shortage: 60}
limits: {whole_workers: true, overtime_share: 15%}
machines: {saw: {hours: 240}}
products:
  desk:
    demand: {pattern: custom, mean: [80, 120, 90, 200, 160, 110], sd: 0}
    initial: {inventory: 60, arriving: [100, 0, 0, 0, 0, 0]}
    costs: {unit: 40, setup: 1200}
    lead_time: {production: 1}
    limits: {batch_multiple: 20}
    uses: {labour: 4, saw: 1}
    setup_uses: {saw: 15}
    needs: {leg: 4}
  stool:
    demand: {pattern: custom, mean: [60, 40, 70, 50, 90, 30], sd: 0}
    costs: {unit: 10}
    limits: {batch_min: 100}
    uses: {labour: 1, saw: 0.5}
    needs: {leg: 3}
  leg:
    initial: {inventory: 1000}
    costs: {unit: 0, holding: 0.2, subcontract: 3}
    lead_time: {bought: 1}
    limits: {production: 0, subcontract: 900}
policies: [optimal-service]
