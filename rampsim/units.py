"""American units. The solver itself works in kilometres."""

KM_PER_MILE, FEET_PER_MILE = 1.609344, 5280
