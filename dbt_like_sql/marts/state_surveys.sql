with nsduh as (
    select measure, state_fips, start_year, end_year, rate, lower, upper, rounding_variance
    from nsduh_rates
    where getvariable('outcome_source') = 'nsduh'
        and measure in ('opioid_use_disorder', 'pain_reliever_use_disorder')
        and not exists (
            select 1 from raw_state_outcome as own
            where own.state_fips = nsduh_rates.state_fips
                and own.start_year <= nsduh_rates.end_year and own.end_year >= nsduh_rates.start_year
        )
    -- Pain reliever use disorder stands in only where the wider measure is not published.
    qualify measure = min(measure) over (partition by state_fips, start_year, end_year)
),

candidates as (
    select * from nsduh
    union all by name
    select 'own' as measure, state_fips, start_year, end_year, rate, lower, upper, cases, population as counted_among
    from raw_state_outcome
),

with_population as (
    select candidates.*, avg(coalesce(counted_among, state_population.population)) as people
    from candidates
    inner join state_population using (state_fips)
    where year between start_year and end_year
    group by all
    having count(*) = end_year - start_year + 1
)

select
    state_fips,
    start_year,
    end_year,
    measure,
    coalesce(rate, greatest(cases, 0.5) / people) as rate,
    lower,
    upper,
    case
        when lower > 0 then sqrt(pow(ln(upper / lower) / 3.92, 2) + coalesce(rounding_variance, 0))
        when upper > 0 and rate > 0 then ln(upper / rate) / 1.96
        when cases is not null then pow(greatest(cases, 0.5), -0.5)
    end as log_sd,
    coalesce(cases, rate * people) as cases,
    people as population
from with_population
