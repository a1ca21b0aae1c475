select distinct estimate_id, crosswalk.fips, study, start_year, end_year, rate, lower, upper, state_rate
from raw_direct_estimates
inner join crosswalk on from_fips = raw_direct_estimates.fips
-- Waits for the check that every code is known.
semi join own_codes on own_codes.fips = raw_direct_estimates.fips
where end_year >= (select min(year) from years) and start_year <= (select max(year) from years)
