with listed as (
    select
        crosswalk.fips,
        year,
        floor(sum(deaths_min * share)) as deaths_min,
        ceil(sum(deaths_max * share)) as deaths_max,
        is_stand_in
    from raw_deaths
    inner join crosswalk on from_fips = raw_deaths.fips and year between first_year and last_year
    group by crosswalk.fips, year, is_stand_in
),

best as (
    select * from listed
    qualify row_number() over (partition by fips, year order by deaths_min is null, is_stand_in) = 1
)

-- An export that hides suppressed rows still says, by leaving a county out, that its count is small.
select
    counties.fips,
    coverage.year,
    if(best.fips is null, omitted_min, best.deaths_min)::integer as deaths_min,
    if(best.fips is null, omitted_max, best.deaths_max)::integer as deaths_max,
    totals.deaths_min as state_deaths
from stg_counties as counties
inner join raw_death_coverage as coverage using (state_fips)
left join best on best.fips = counties.fips and best.year = coverage.year
left join raw_deaths as totals
    on totals.fips = counties.state_fips and totals.year = coverage.year and totals.deaths_min = totals.deaths_max
where coverage.year in (select year from years)
    and if(best.fips is null, omitted_min, best.deaths_min) is not null
