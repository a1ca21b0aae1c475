select
    fips,
    year,
    base_year,
    intercensal,
    vintage,
    has_ages,
    total as all_ages,
    -- Five-year bands do not break at 12, so two fifths of ages 10-14 stand for 10 and 11.
    total - under_10 - coalesce(age_10_11, 0.4 * age_10_14) as age_12_plus
from raw_population
