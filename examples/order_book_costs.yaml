# An invented factory, for synthetic_order_book.csv.

initial: {inventory: 300, workforce: 36}

costs:
  productivity: {default: 40, Aug: 20} # units that one person makes in a month
  payroll: 3200 # for each person and month
  unit: 45 # materials for each unit
  hiring: 2500 # for each person
  layoff: 6000
  overtime: 120 # for each unit made on overtime
  idle: 0 # for each unit of unused capacity, on top of payroll
  holding: 6 # for each unit in stock at a month's end
  shortage: 60 # for each unit that is late at a month's end

limits: {whole_workers: true, overtime_share: 20%}

sales: {ordered_column: Ordered, due_column: Due} # so that you need not type these each month
