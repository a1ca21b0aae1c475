-- A series drifts from the truth until the next census; that gap is spread over its decade.
with gaps as (
    select fips, ending.base_year, starting.all_ages / ending.all_ages - 1 as gap
    from population_series as ending
    inner join population_series as starting using (fips, year)
    where year = ending.base_year + 10 and starting.base_year = year
),

newest as (
    select
        fips, year, share_12_plus, is_recoded,
        all_ages * (1 + if(intercensal, 0, coalesce(gap, 0)) * (year - base_year) / 10) as all_ages
    from population_series
    left join gaps using (fips, base_year)
    qualify base_year = max(base_year) over (partition by fips, year)
),

nearest as (
    select
        fips,
        years.year,
        first(all_ages order by abs(newest.year - years.year), newest.year) as all_ages,
        first(share_12_plus order by abs(newest.year - years.year), newest.year)
            filter (where share_12_plus is not null) as share_12_plus,
        case
            when not bool_or(newest.year = years.year) then 'carried'
            when bool_or(newest.year = years.year and is_recoded) then 'recoded'
        end as total_flag,
        not bool_or(newest.year = years.year and share_12_plus is not null) as ages_carried
    from newest
    cross join years
    group by fips, years.year
)

select
    fips,
    year,
    round(all_ages * if(getvariable('ages') = 'all', 1, share_12_plus))::bigint as population,
    round(all_ages)::bigint as all_ages,
    round(all_ages * share_12_plus)::bigint as age_12_plus,
    nullif(concat_ws(', ', total_flag, if(ages_carried and getvariable('ages') <> 'all', 'ages carried', null)), '') as flag
from stg_counties
cross join years
left join nearest using (fips, year)
