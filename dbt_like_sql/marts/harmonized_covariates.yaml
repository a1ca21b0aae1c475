description: Stage II's covariates, standardised within each year. One row a covariate, county and year.
key: [covariate, fips, year]
private: true
columns:
  covariate: {description: Covariate name.}
  fips: {description: County code.}
  year: {description: Year.}
  value: {description: In the source's unit. Prescribing is summed from 2011.}
  z: {description: "Transformed, then standardised among that year's counties."}
  flag: {description: How the value was filled in., nullable: true}
checks:
  complete:
    fault: These covariates lack some counties or years. Please report this as a fault in bstep.
    rows: >
      select covariate, count(*) as cells from harmonized_covariates group by all
      having count(*) <> (select count(*) from stg_counties cross join years)
