"""From a user's own sales to a forecast, a recommended policy and a plan."""
