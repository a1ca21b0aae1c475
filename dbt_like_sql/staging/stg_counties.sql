select
    boundaries.fips,
    boundaries.county,
    states.fips as state_fips,
    states.abbreviation as state,
    states.name as state_name
from raw_boundaries as boundaries
inner join raw_states as states on states.fips = left(boundaries.fips, 2)
