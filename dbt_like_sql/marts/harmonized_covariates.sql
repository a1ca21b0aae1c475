with cumulated as (
    select
        covariate, fips, year, is_own,
        covariate = 'prescribing' and not is_own and year >= 2011 as is_summed,
        if(is_summed, sum(value) filter (where year >= 2011) over so_far, value) as amount,
        coalesce(flag, if(is_summed and count(flag) filter (where year >= 2011) over so_far > 0, 'earlier years filled', null)) as flag
    from filled_measures
    window so_far as (partition by covariate, fips order by year)
),

ranked as (
    select
        *,
        (rank() over (partition by covariate, year order by amount) - 1 + count(*) over (partition by covariate, year, amount) / 2)
        / count(*) over (partition by covariate, year) as quantile
    from cumulated
    where year in (select year from years)
),

transformed as (
    select
        *,
        case
            -- Tukey's lambda curve has the shape of the normal quantile function, which DuckDB lacks.
            when getvariable('transform') = 'rank' then pow(quantile, 0.14) - pow(1 - quantile, 0.14)
            when covariate in ('deaths', 'prescribing') and not is_own then ln(amount + 1)
            else amount
        end as score
    from ranked
)

select
    covariate, fips, year, amount as value,
    coalesce((score - avg(score) over peers) / nullif(stddev_pop(score) over peers, 0), 0) as z,
    flag
from transformed
window peers as (partition by covariate, year)
