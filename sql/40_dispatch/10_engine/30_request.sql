-- What a strategy asks of a track in one direction, in MWh on the AC side. `firm_mwh` always
-- holds. `further_mwh` takes its place where it gives more, but moves the state of charge no
-- further than `until_soc_mwh`, and holds only while the state is at or past `when_soc_mwh`
-- (below it for charging, above it for discharging). A null condition is no condition.
create type util.request as (
    firm_mwh double precision,
    further_mwh double precision,
    until_soc_mwh double precision,
    when_soc_mwh double precision
);

create function util.ask(
    firm_mwh double precision default 0,
    further_mwh double precision default 0,
    until_soc_mwh double precision default null,
    when_soc_mwh double precision default null
)
returns util.request
language sql immutable
return (firm_mwh, further_mwh, until_soc_mwh, when_soc_mwh)::util.request;
