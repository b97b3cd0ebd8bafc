# Why printed cells differ from the replay, grouped by cause.
#
# `cells` is where a cause may apply: tables, and optionally rows and columns. `with` holds the check's
# arguments. A cell that does not match gets the first erratum whose check (checks.py) holds for that very
# cell. With none it stays open, and takes its note from `open`. `fitted` says what was chosen to fit the print, and
# `predicted` what then came back unfitted. Some slips may belong to the machine-read text and not to the dissertation.

errata:
  - id: transposed-digits
    title: The coefficient of adjustment 2 squared was entered as 0.9245 for 0.9425
    explanation: >-
      The coefficient is c3 + 9 c7. With two of its digits exchanged, the program returns the printed plans.
      The slip is in Tables 3 and 10 too.
    fitted: The coefficient, from any one column's optimality conditions.
    predicted: The other columns of Tables 2 and 9.
    check: solve_with_slips
    cells:
      - {tables: [2, 9], with: {slips: [transposed-digits]}}

  - id: previous-mean
    title: The sales-based objective took last period's mean demand where (2.4) has period 1's
    explanation: >-
      Expected inventory under rule (2.2) contains (1 - alpha) times the first mean. With the previous
      period's mean there, the objective sees stock that does not exist and plans less of it. Table 3 also has
      the transposed digits.
    predicted: Plans in three tables.
    check: solve_with_slips
    cells:
      - {tables: [3], with: {slips: [previous-mean, transposed-digits]}}
      - {tables: [21, 28], with: {slips: [previous-mean]}}

  - id: first-column-plans
    title: Every alpha was solved with the chance constraints of alpha 0.3
    explanation: >-
      Table 10 takes Table 44's first column throughout, so most of its plans break their own chance
      constraints. It also has the two slips above.
    predicted: Most of Table 10.
    check: solve_with_slips
    cells:
      - {tables: [10], with: {slips: [first-column, previous-mean, transposed-digits]}}

  - id: first-column-linear
    title: SBDRM-3 at alpha 0.4 was solved with the chance constraints of alpha 0.3
    explanation: The same column of Table 44 as in Table 10.
    predicted: The stocks and adjustments of Table 13.
    check: replay_with_inputs
    cells:
      - tables: [13]
        with: {inputs: [{table: 44, column: 0.4, from: [44, 0.3]}]}

  - id: swapped-bounds
    title: The bounds of periods 3 and 4 were exchanged
    explanation: SBDRM-3's stock in period 3 is period 4's bound, and the reverse.
    predicted: Two stocks and three adjustments.
    check: swap_bounds
    cells:
      - {tables: [6], columns: [SBDRM-3 stock, SBDRM-3 adjustment], with: {family: SBDRM, periods: [3, 4]}}

  - id: miskeyed-entry
    title: One entry of the column's program was miskeyed
    explanation: >-
      This comes on top of each table's known slips. The place of the entry is known better than its form: a slip on
      the Hessian's diagonal fits as well as one in the gradient.
    fitted: One number for each column. The bound of Tables 2 and 9, and the Hessian's entry, each serve two columns.
    predicted: The column's other 11 or 19 cells, but for the lone misprints below.
    check: solve_with_slips
    cells:
      - {tables: [2, 9], columns: [0.7], with: &bound_10 {slips: [transposed-digits], entry: {bound: 10, by: -0.28}}}
      - tables: [2]
        columns: [0.8, 0.9]
        with: &hessian {slips: [transposed-digits], entry: {hessian: [workforce 1, adjustment 1], to: -2.26}}
      - {tables: [9], columns: [0.3], with: {slips: [transposed-digits], entry: {bound: 9, by: 4}}}
      - tables: [10]
        columns: [0.3]
        with: {slips: &ten [first-column, previous-mean, transposed-digits], entry: {gradient: adjustment 2, to: 72.2}}
      - {tables: [10], columns: [0.4], with: {slips: *ten, entry: {gradient: workforce 10, to: -1183.04}}}
      - {tables: [10], columns: [0.6], with: {slips: *ten, entry: {gradient: workforce 10, to: -1127.96}}}
      - {tables: [10], columns: [0.8], with: {slips: *ten, entry: {gradient: adjustment 5, to: 186.825}}}
      - {tables: [10], columns: [0.9], with: {slips: *ten, entry: {gradient: adjustment 10, to: 233.425}}}
      - {tables: [20], columns: [0.8], with: &t20 {entry: {bound: 2, by: 30}}}
      - {tables: [21], columns: [0.7], with: &t21a {slips: [previous-mean], entry: {bound: 2, by: 47.5}}}
      - tables: [21]
        columns: [0.8]
        with: &t21b {slips: [previous-mean], entry: {gradient: workforce 6, to: -13.74376}}
      - {tables: [27], columns: [0.8], with: &t27 {entry: {bound: 6, by: -0.5}}}
      - {tables: [28], columns: [0.8], with: &t28 {slips: [previous-mean], entry: {bound: 2, by: -0.45}}}

  - id: short-fifth-adjustment
    title: Adjustment 5 is short by 0.66 times adjustment 4, so the plan breaks its last chance constraint
    explanation: >-
      That points to one wrong step in reading the solution out. 0.66 is 8 c7, but we do not know the cause. The
      costs were computed with the printed values.
    fitted: The factor, on Table 20's first column.
    predicted: The other 27 columns.
    check: short_fifth_adjustment
    cells:
      - {tables: [20], columns: [0.8], rows: &fifth [adjustment 5], with: *t20}
      - {tables: [21], columns: [0.7], rows: *fifth, with: *t21a}
      - {tables: [21], columns: [0.8], rows: *fifth, with: *t21b}
      - {tables: [27], columns: [0.8], rows: *fifth, with: *t27}
      - {tables: [28], columns: [0.8], rows: *fifth, with: *t28}
      - {tables: [20, 27], rows: *fifth}
      - {tables: [21, 28], rows: *fifth, with: {slips: [previous-mean]}}

  - id: misprinted-workforce
    title: A workforce does not fit the cells around it
    explanation: >-
      88.07, 88.15 and 93.32 stand for 85.07, 85.15 and 92.32. In Table 16, period 6 repeats period 4.
    check: workforce_misfits
    cells:
      - {tables: [3], rows: [workforce 1]}
      - {tables: [9], rows: [workforce 10], columns: [0.4]}
      - {tables: [16], rows: [workforce 6]}

  - id: lone-misprint
    title: The rest of the column comes back, and this cell does not
    explanation: Each column is solved with its known slips, among them a fitted entry in two of the six.
    check: stands_alone
    cells:
      - {tables: [2], columns: [0.8], with: *hessian}
      - {tables: [9], columns: [0.7], with: *bound_10}
      - {tables: [9], columns: [0.4], with: {slips: [transposed-digits]}}
      - {tables: [3], columns: [0.8, 0.9], with: {slips: [previous-mean, transposed-digits]}}
      - {tables: [27], columns: [0.3], rows: [workforce 4]}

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
    predicted: Seven quantiles under trend.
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
      - {tables: [46, 47], rows: [6], with: {too_high_by: 100}}
      - {tables: [48, 49], rows: [5, 6], with: {too_high_by: 100}}

  - id: early-stop
    title: Newton's method for period 2's quantile was stopped too soon
    explanation: >-
      It stops when a step is under 1% of the root, with rates rounded to four decimals. The replay does not do
      this, because it would move one cell that matches by 0.22.
    fitted: The starting point of 1000, on Table 45's 95% row; and one constant, 3.33, has only two decimals.
    predicted: The other rows of Table 45, and period 2 of Tables 46 to 49.
    check: stop_newton_early
    cells:
      - {tables: [45], rows: [0.95 2-10, 0.85 2-10, 0.75 2-10]}
      - {tables: [46, 47, 48, 49], rows: [2]}

  - id: inexact-quantiles
    title: The quantile is not the stated point, with exact or with rounded rates
    explanation: It misses by more than the 0.01 that Appendix D claims for its roots.
    check: quantile_misses
    cells:
      - {tables: [45, 46, 47, 48, 49]}

  - id: neighbouring-workforce
    title: FBDRM-1 at alpha 0.6 was costed with the workforce of alpha 0.7
    fitted: The column, on the mean.
    predicted: The standard deviation, to a dollar.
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
    predicted: Seven cells of Tables 14 and 15.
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
      Each substituted value comes from solving the plan's own program, not from the costs.
    predicted: The four costs.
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
      Replicate 17 costs 811,460, and a tenth of that was entered.
    fitted: The replicate, on the mean.
    predicted: The standard deviation, which is more than twice the replay's, to 0.1%.
    check: drop_digit
    cells:
      - {tables: [30], columns: [0.3], with: {replicate: 17}}

  - id: mistyped-weights
    title: Three weights of HMMS's workforce rule (1.11) lost or gained a digit
    explanation: >-
      0.005 stands for 0.0055, 0.008 for 0.0008 and 0.004 for 0.0004, under exponential trend and seasonal demand
      but not stationary. The trend forecasts are those of the next erratum.
    fitted: The three places, on both tables.
    predicted: Eight costs to $4. Given the other two weights, each table alone gives the 0.005.
    check: replay_hmms
    cells:
      - {tables: [40, 41], with: {weights: {3: 0.005, 9: 0.008, 11: 0.004}}}

  - id: rounded-forecasts
    title: HMMS's trend forecasts past period 10 grow from the rounded 776
    predicted: These cells, after the rounding had been chosen on Table 40.
    check: replay_hmms
    cells:
      - {tables: [35, 36]}

open:
  - id: flawed-column
    title: The column is not the optimum of its program, but nothing shows that this cell is at fault
    cells: [{tables: [3], columns: [0.3, 0.5, 0.7]}]

  - id: unknown-sample
    title: The demand sample behind this table is not known; the replay uses Table 23's as a stand-in
    cells: [{tables: [22]}]

  - id: exponential-hmms
    title: With the mistyped weights of Tables 40 and 41, the means still miss by 1,062 and 2,222
    cells: [{tables: [38], columns: [trend HMMS, seasonal HMMS]}]

  - id: seasonal-testing
    title: Most of any large gap is the trend adjustments; a small residual remains, like that of a mistyped demand
    cells: [{tables: [14, 15]}]

  - id: small-residual
    title: A small residual, like that of a few mistyped demands or costs
    cells: [{tables: [7, 11, 12, 17, 23, 34, 38]}]

  - id: unknown-plan
    title: The costs fit neither the printed plan of Table 3 nor the plan solved again
    cells: [{tables: [5]}]
