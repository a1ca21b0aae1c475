with sources as (
    select fips, study as name from direct_estimates
    union
    select fips, proxy from proxy_counts
)

select fips, coalesce(string_agg(name, '; ' order by name), 'none') as evidence
from stg_counties
left join sources using (fips)
group by all
