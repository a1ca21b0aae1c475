select
    left(fips, 2) as state_fips,
    year,
    sum(population)::bigint as population,
    sum(age_12_plus)::bigint as age_12_plus
from population
group by all
