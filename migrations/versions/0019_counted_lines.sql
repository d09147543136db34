alter table output.run_bill add column counted_pln numeric;
