# Gupta and Sengupta's experiment, as Chapter I reports it after (1.35): stationary normal demand.
# Their random numbers are unknown, so this takes many new ones. Costs and the opening state are the paint factory's.
horizon: 10
demand: {distribution: normal, pattern: stationary, mean: 500, sd: 100}
service_level: 0.95
alphas: [0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
policies: [DRM, HMMS]
workforce_constant: printed # (1.32) as Chapter I gives it
simulation: {replicates: 100000, seed: 1}
