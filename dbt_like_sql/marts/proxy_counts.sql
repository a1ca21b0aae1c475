select proxy, crosswalk.fips, year, count_min, count_max
from raw_proxy_counts
inner join crosswalk on from_fips = raw_proxy_counts.fips
-- Waits for the check that every code is known.
semi join own_codes on own_codes.fips = raw_proxy_counts.fips
where year in (select year from years)
