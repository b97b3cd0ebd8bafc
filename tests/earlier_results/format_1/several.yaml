# An invented factory. The folder beside this file holds its plan, as the release of format 1 wrote it.
costs: {productivity: 40, payroll: 3200, unit: 45, hiring: 2500, layoff: 6000, overtime: 120, idle: 0, holding: 6, shortage: 60}
limits: {whole_workers: true, overtime_share: 20%}
initial: {workforce: 37}
machines: {lathe: {hours: 420}}
products:
  Chair: {initial: {inventory: 100}, uses: {lathe: 0.2}}
  Table: {initial: {inventory: 40}, uses: {labour: 2, lathe: 0.7}}
