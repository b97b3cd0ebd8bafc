# Why printed cells differ from the replay, grouped by cause.
#
# `cells` is where a cause may apply: tables, and optionally rows and columns. `with` holds the check's
# arguments. A cell that does not match gets the first erratum whose check (checks.py) holds for that very
# cell. With none it stays open, and takes its note from `open`. Some slips may belong to the machine-read
# text and not to the dissertation.

errata:
  - id: transposed-digits
    title: The coefficient of adjustment 2 squared was entered as 0.9245 for 0.9425
    explanation: >-
      The coefficient is c3 + 9 c7. With two of its digits exchanged, the program returns the printed plans.
      Any one column's optimality conditions give the slip; it predicts the other columns of Tables 2
      and 9, and is present in Tables 3 and 10 too.
    check: solve_with_slips
    cells:
      - {tables: [2, 9], with: {slips: [transposed-digits]}}

  - id: previous-mean
    title: The sales-based objective took last period's mean demand where (2.4) has period 1's
    explanation: >-
      Expected inventory under rule (2.2) contains (1 - alpha) times the first mean. With the previous
      period's mean there, the objective sees stock that does not exist and plans less of it. Nothing is
      fitted, and the one slip returns plans in three tables. Table 3 also has the transposed digits.
    check: solve_with_slips
    cells:
      - {tables: [3], with: {slips: [previous-mean, transposed-digits]}}
      - {tables: [21, 28], with: {slips: [previous-mean]}}

  - id: first-column-plans
    title: Every alpha was solved with the chance constraints of alpha 0.3
    explanation: >-
      Table 10 takes Table 44's first column throughout, so most of its plans break their own chance
      constraints. It also has the two slips above.
    check: solve_with_slips
    cells:
      - {tables: [10], with: {slips: [first-column, previous-mean, transposed-digits]}}

  - id: first-column-linear
    title: SBDRM-3 at alpha 0.4 was solved with the chance constraints of alpha 0.3
    explanation: The same column of Table 44 as in Table 10.
    check: replay_with_inputs
    cells:
      - tables: [13]
        with: {inputs: [{table: 44, column: 0.4, from: [44, 0.3]}]}

  - id: swapped-bounds
    title: The bounds of periods 3 and 4 were exchanged
    explanation: SBDRM-3's stock in period 3 is period 4's bound, and the reverse.
    check: swap_bounds
    cells:
      - {tables: [6], columns: [SBDRM-3 stock, SBDRM-3 adjustment], with: {family: SBDRM, periods: [3, 4]}}

  - id: short-fifth-adjustment
    title: Adjustment 5 is hundreds of units too low, so the plan breaks its last chance constraint
    explanation: >-
      The workforce and adjustment 6 are those of the optimum. In all 28 columns the shortfall is 0.66
      times adjustment 4, which points to one wrong step in reading the solution out; we do not know
      which. The costs were computed with the printed values.
    check: plan_breaks_constraint
    cells:
      - {tables: [20, 21, 27, 28], rows: [adjustment 5]}

  - id: misprinted-workforce
    title: A workforce is misprinted, so a feasible plan beats the printed one
    explanation: >-
      88.07, 88.15, 93.32 and 186.70 stand for 85.07, 85.15, 92.32 and 185.70. In Table 16, period 6
      repeats period 4.
    check: plan_is_not_optimal
    cells:
      - {tables: [3], rows: [workforce 1]}
      - {tables: [9], rows: [workforce 10], columns: [0.4]}
      - {tables: [16], rows: [workforce 6]}
      - {tables: [27], rows: [workforce 4], with: {restore: 5}}

  - id: not-the-optimum
    title: The column is not the optimum of its program, and the known slips do not return this cell
    explanation: >-
      The printed plan breaks a constraint, or a feasible plan beats it, by more than rounding to two
      decimals can explain. The proof is about the column as a whole. It does not say how this cell came about.
    check: plan_is_not_optimal
    cells:
      - {tables: [2, 3, 9, 10]}
      - {tables: [20, 21, 27, 28], with: {restore: 5}}

  - id: misprinted-linear-plan
    title: A Type 3 value contradicts its own table or its constraint
    explanation: >-
      10.06 stands for 10.50 (Table 6), 265.52 for 262.52 (Table 31) and -45.80 for -45.48 (Table 42,
      where the stock and the next adjustment follow the wrong value).
    check: linear_plan_fails
    cells:
      - {tables: [6, 31, 42]}

  - id: rounded-rates
    title: The exponential rates were rounded to four decimals
    explanation: Chapter IV lists the rates so rounded, and with them the printed quantile comes back.
    check: round_rates
    cells:
      - {tables: [46, 47]}

  - id: late-quantiles
    title: The quantile of a late period is far from the 95% point
    explanation: >-
      The last periods' quantiles are too high by hundreds or thousands of units. The plans of Tables 20
      to 31 were built on them.
    check: quantile_misses
    cells:
      - {tables: [46, 47], rows: [6]}
      - {tables: [48, 49], rows: [5, 6]}

  - id: inexact-quantiles
    title: The quantile is not the stated point, with exact or with rounded rates
    explanation: It misses by more than the 0.01 that Appendix D claims for its roots.
    check: quantile_misses
    cells:
      - {tables: [45, 46, 47, 48, 49]}

  - id: neighbouring-workforce
    title: FBDRM-1 at alpha 0.6 was costed with the workforce of alpha 0.7
    explanation: The column was picked for the mean; it then predicts the standard deviation to a dollar.
    check: replay_with_inputs
    cells:
      - tables: [7]
        columns: [FBDRM-1]
        with: {inputs: [{table: 2, column: 0.6, rows: workforce, from: [2, 0.7]}]}

  - id: trend-adjustments
    title: Seasonal Types 1 and 2 were run with the trend adjustments of Tables 2 and 3
    explanation: >-
      Repeating this closes nearly all of a gap of 11,000 to 34,000 in the four means. Cells that the
      seasonal sample's small residual still keeps outside the tolerance stay open.
    check: replay_with_inputs
    cells:
      - tables: [14, 15]
        with:
          inputs:
            - {table: 9, column: 0.6, rows: adjustment, from: [2, 0.6]}
            - {table: 10, column: 0.4, rows: adjustment, from: [3, 0.4]}

  - id: costed-before-misprint
    title: The cost is right; the printed plan that feeds the replay has a misprint
    explanation: >-
      Each substituted value comes from solving the plan's own program, not from the costs, which then
      come back.
    check: replay_with_inputs
    cells:
      - tables: [5]
        columns: [0.9]
        with: {inputs: [{table: 3, row: adjustment 3, column: 0.9, value: 22.89}]}
      - tables: [29]
        columns: [0.3]
        with: {inputs: [{table: 27, row: workforce 4, column: 0.3, value: 185.70}]}
      - tables: [32]
        columns: [FBDRM-3]
        with: {inputs: [{table: 31, row: 4, column: FBDRM-3 adjustment, value: 262.52}]}

  - id: dropped-digit
    title: One replicate's cost lost a digit
    explanation: >-
      Replicate 17 costs 811,460; entering a tenth of that was chosen to fit the mean. It then predicts the
      standard deviation, which is more than twice the replay's, to 0.1%.
    check: drop_digit
    cells:
      - {tables: [30], columns: [0.3], with: {replicate: 17}}

open:
  - id: unknown-sample
    title: The demand sample behind this table is not known; the replay uses Table 23's as a stand-in
    cells: [{tables: [22]}]

  - id: exponential-hmms
    title: The printed HMMS runs employ more people than (1.11) gives; no slip that we tried fits all three tables
    cells: [{tables: [38], columns: [trend HMMS, seasonal HMMS]}, {tables: [40, 41]}]

  - id: seasonal-testing
    title: Most of any large gap is the trend adjustments; a small residual remains, like that of a mistyped demand
    cells: [{tables: [14, 15]}]

  - id: small-residual
    title: A small residual, like that of a few mistyped demands or costs
    cells: [{tables: [7, 11, 12, 17, 23, 34, 35, 36, 38]}]

  - id: unknown-plan
    title: The costs fit neither the printed plan of Table 3 nor the plan solved again
    cells: [{tables: [5]}]

  - id: too-small-to-prove
    title: The gap is too small for its cost to stand out from the rounding of the printed plan
    cells: [{tables: [2, 27]}]
