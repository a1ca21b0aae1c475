-- Connecticut's counties and planning regions do not nest, but both are made of whole towns.
with newest as (
    select town, area_fips, year, population
    from raw_towns
    qualify vintage = max(vintage) over ()
),

links as (
    select older.area_fips as old_fips, newest.area_fips as new_fips, newest.year, sum(newest.population) as people
    from newest
    inner join (select distinct town, area_fips from raw_towns) as older
        on older.town = newest.town and older.area_fips <> newest.area_fips
    group by all
)

select
    old_fips,
    new_fips,
    if(year = min(year) over (), 0, year) as first_year,
    if(year = max(year) over (), 9999, year) as last_year,
    people
from links
