with on_map as (
    select
        crosswalk.fips, year, base_year, intercensal, vintage, has_ages, is_stand_in,
        sum(all_ages * share) as all_ages,
        sum(age_12_plus * share) as age_12_plus
    from stg_population
    inner join crosswalk on from_fips = stg_population.fips and year between first_year and last_year
    where all_ages > 0
    group by all
),

ranked as (
    select
        *,
        row_number() over (
            partition by fips, year, base_year order by intercensal desc, vintage desc, is_stand_in, has_ages
        ) as preference
    from on_map
)

select
    fips,
    year,
    base_year,
    arg_min(all_ages, preference) as all_ages,
    arg_min(age_12_plus / all_ages, preference) filter (where has_ages) as share_12_plus,
    arg_min(intercensal, preference) as intercensal,
    arg_min(is_stand_in, preference) as is_recoded
from ranked
group by all
