-- The part of an asset's cost that is depreciated by a given age, in a straight line.
-- Depreciation starts in the year after the purchase.
create function util.depreciated_share(p params.parameter_set, age_years integer)
returns double precision
language sql immutable
return least(1, age_years * p.depreciation_pct / 100);

-- What is still owed of 1 PLN of the loan after some of its equal yearly instalments.
create function util.owed_share(p params.parameter_set, instalments integer)
returns double precision
language sql immutable
return case
    when instalments >= p.loan_years then 0
    else
        util.annuity(p.loan_rate_pct / 100, p.loan_years)
        / util.annuity(p.loan_rate_pct / 100, p.loan_years - instalments)
end;

create function util.rule_loan(p params.parameter_set)
returns void
language sql stable
begin atomic
    select util.refuse(
        'loan_too_long',
        'The loan must be repaid within the project: loan_years ({loan_years}) must not be above '
        'project_years ({project_years}).', 'loan_years', p.loan_years::text, p.project_years::text
    )
    where p.loan_share_pct > 0 and p.loan_years > p.project_years;
end;
