# An invented factory, for `aggplan plan`. Copy this file and put in your own.
# Use one currency, the unit in which your sales are counted, and the length of period of your sales file.
# Any cost or limit can change by the calendar, as productivity does here. A single month is written 2026-12.

initial:
  inventory: 300 # units in stock now; a negative number is a backlog
  workforce: 30 # people employed now

costs: # all are required, except those commented out; 0 is a valid cost
  # Units that one person makes in a period without overtime. The works close for two weeks in August.
  productivity: {default: 40, Aug: 20}
  payroll: 3200 # for each person and period
  unit: 45 # for each unit made: materials and energy, not labour
  hiring: 2500 # for each person hired
  layoff: 6000 # for each person laid off
  overtime: 120 # for each unit made beyond productivity x workforce
  idle: 0 # for each unit of capacity left unused, on top of payroll
  holding: 6 # for each unit in stock at the end of a period
  shortage: 60 # for each unit of backlog at the end of a period; the order is filled later
  # lost_sale: 250 # for each unit, if customers do not wait; it replaces shortage
  # subcontract: 150 # for each unit bought in, instead of unit and overtime

limits: # all are optional; docs/keys.md has the others
  whole_workers: true
  overtime_share: 20% # of regular capacity
  # hires: 3 # people a period
  # inventory: 2000 # units that the warehouse holds

# fixed: # optional: decisions already made; the rest is planned around them
#   production: {2026-01: 1300, 2026-02: 1250}
#   workforce: {2026-01: 32}

# currency: EUR # optional: names for the output
# units: cases

# service_level: 0.95 # optional; --service-level overrides it

# sales: # optional: how to read your sales file, instead of flags. docs/files.md has the others
#   where: "Status=Shipped,Invoiced"
#   repeated: sum
