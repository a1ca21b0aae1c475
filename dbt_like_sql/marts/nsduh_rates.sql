with periods as (
    select
        measure, state_fips, start_year, end_year, unit, estimate, lower, upper,
        -- NSDUH covers the civilian household population, 98% of residents. Heroin use is
        -- for adults, who are 91% of those aged 12 or older.
        avg(age_12_plus) * 0.98 * if(measure = 'heroin_use', 0.91, 1) / 1000 as thousands_surveyed
    from raw_nsduh
    inner join state_population using (state_fips)
    where year between start_year and end_year
    group by measure, state_fips, start_year, end_year, unit, estimate, lower, upper
),

-- Totals are rounded to thousands: 0 means under 500, and an interval is at least the rounding's.
unrounded as (
    select
        *,
        greatest(estimate, 0.25) as total,
        greatest(least(lower, estimate - 0.5), 0.125) as total_lower,
        greatest(upper, estimate + 0.5) as total_upper
    from periods
)

select
    measure,
    state_fips,
    start_year,
    end_year,
    if(unit = 'thousands', total / thousands_surveyed, estimate) as rate,
    if(unit = 'thousands' and lower is not null, total_lower / thousands_surveyed, lower) as lower,
    if(unit = 'thousands' and upper is not null, total_upper / thousands_surveyed, upper) as upper,
    if(unit = 'thousands', 1 / (12 * total * total), 0) as rounding_variance
from unrounded
