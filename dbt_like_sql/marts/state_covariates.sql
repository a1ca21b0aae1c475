with points as (
    select
        for_holdout,
        measure as covariate,
        state_fips,
        if(getvariable('state_period_at') = 'end', end_year, (start_year + end_year) / 2)::double as position,
        avg(rate) as rate,
        min(start_year) as start_year,
        max(end_year) as end_year
    from nsduh_rates
    cross join (values (false), (true)) as fits (for_holdout)
    where list_contains(getvariable('state_covariates'), measure)
        -- The hold-out check must not see the survey that it predicts.
        and not (for_holdout and end_year >= (select max(end_year) from state_surveys))
    group by all
),

cells as (
    select for_holdout, covariate, state_fips, year
    from (select distinct for_holdout, covariate from points)
    cross join state_population
),

interpolated as (
    select
        cells.*,
        coalesce(
            earlier.rate + (later.rate - earlier.rate) * (year - earlier.position) / nullif(later.position - earlier.position, 0),
            earlier.rate,
            later.rate
        ) as rate,
        case
            when year <= earlier.end_year or year >= later.start_year then null
            when earlier.rate is null and later.rate is null then 'national mean'
            when earlier.rate is null or later.rate is null then 'carried'
            else 'interpolated'
        end as flag
    from cells
    asof left join points as earlier
        on earlier.for_holdout = cells.for_holdout and earlier.covariate = cells.covariate
        and earlier.state_fips = cells.state_fips and earlier.position <= cells.year
    asof left join points as later
        on later.for_holdout = cells.for_holdout and later.covariate = cells.covariate
        and later.state_fips = cells.state_fips and later.position >= cells.year
)

select
    for_holdout, covariate, state_fips, year, rate,
    coalesce((rate - avg(rate) over peers) / nullif(stddev_pop(rate) over peers, 0), 0) as z,
    flag
from interpolated
window peers as (partition by for_holdout, covariate, if(getvariable('state_standardising') = 'within_year', year, 0))
