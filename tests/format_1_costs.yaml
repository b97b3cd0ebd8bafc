# A costs file in format 1. Never edit it: later releases must still read it whole.
# Use one currency, the unit in which your sales are counted, and the length of period of your sales file.
# Every key is required; 0 is a valid cost.

initial:
  inventory: 300 # units in stock now; a negative number is a backlog
  workforce: 30 # people employed now

costs:
  productivity: 40 # units that one person makes in a period without overtime
  payroll: 3200 # for each person and period
  unit: 45 # for each unit made: materials and energy, not labour
  hiring: 2500 # for each person hired
  layoff: 6000 # for each person laid off
  overtime: 120 # for each unit made beyond productivity x workforce
  idle: 0 # for each unit of capacity left unused, on top of payroll
  holding: 6 # for each unit in stock at the end of a period
  shortage: 60 # for each unit of backlog at the end of a period; the order is filled later
  # HMMS and the Type 1 and 2 models also need quadratic costs. They are fitted to the costs above,
  # unless you give them as a `quadratic` block (see docs/config.md).

# service_level: 0.95 # optional; --service-level overrides it
