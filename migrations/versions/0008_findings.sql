alter table output.run add column findings jsonb;
comment on column output.run.findings is
'The warnings with their codes, templates and values. Null in a run of an earlier release.';

alter table output.schedule add column degraded_shares double precision[];
comment on column output.schedule.degraded_shares is
'The shares of its capacity at which the battery is planned again, for its later years.';

alter table output.schedule add column degraded_flow_mwh double precision[];
comment on column output.schedule.degraded_flow_mwh is
'The schedule at each of degraded_shares, one after the other.';

-- A kind of analysis is named by the code that makes it.
alter table output.analysis drop constraint analysis_kind_check;
