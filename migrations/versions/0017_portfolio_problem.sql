alter table output.portfolio_row add column problem_record jsonb;
