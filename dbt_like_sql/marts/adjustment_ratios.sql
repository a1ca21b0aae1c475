with baseline as (
    select state_fips, rate as baseline_rate, cases as baseline_cases
    from state_surveys
    where end_year < getvariable('change_year')
    qualify row_number() over (
        partition by state_fips order by abs(end_year - getvariable('baseline_year')), end_year, start_year
    ) = 1
)

select
    state_fips,
    start_year,
    end_year,
    baseline_cases / greatest(cases, 0.5) as state_ratio,
    sum(baseline_rate * population) over period
    / sum(if(baseline_rate is null, null, rate * population)) over period as national_ratio
from state_surveys
left join baseline using (state_fips)
window period as (partition by start_year, end_year)
