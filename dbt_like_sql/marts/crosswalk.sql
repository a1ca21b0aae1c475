with changes as (
    select old_fips, new_fips, 0 as first_year, 9999 as last_year, people, is_merger from stg_code_changes
    union all
    select old_fips, new_fips, first_year, last_year, people, false from town_links
),

-- The map may be older or newer than a file, so a change is followed in both directions.
links as (
    select old_fips as from_fips, new_fips as fips, first_year, last_year, people, is_merger from changes
    union all
    select new_fips, old_fips, first_year, last_year, people, false from changes where not is_merger
),

onto_map as (
    select from_fips, fips, first_year, last_year, people, not is_merger as is_stand_in
    from links
    where fips in (select fips from stg_counties)
        and (from_fips = fips or from_fips not in (select fips from stg_counties))
)

select
    from_fips,
    fips,
    first_year,
    last_year,
    people,
    people / sum(people) over (partition by from_fips, first_year) as share,
    is_stand_in
from onto_map

union all

select fips, fips, 0, 9999, 1, 1, false
from stg_counties
where fips not in (select from_fips from onto_map)
