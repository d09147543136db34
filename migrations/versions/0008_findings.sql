alter table output.run add column findings jsonb;
comment on column output.run.findings is
'The warnings with their codes, templates and values. Null in a run of an earlier release.';

alter table output.schedule add column degraded jsonb;
comment on column output.schedule.degraded is
'The yearly savings and discharge of the same battery with less of its capacity left.';

-- A kind of analysis is named by the code that makes it.
alter table output.analysis drop constraint analysis_kind_check;
