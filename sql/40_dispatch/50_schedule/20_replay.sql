-- Stages 01 to 04 on a schedule given by value: a flow for each step, positive to charge.
-- A rule strategy takes null.
create function util.replay(
    steps util.base_step[], p params.parameter_set, flow_mwh double precision[],
    reasons smallint[] default null
)
returns util.summary_step[]
language plpgsql as $$
declare
    result util.summary_step[];
begin
    perform util.offer_schedule(flow_mwh, reasons);
    result := util.simulate(steps, p);
    perform util.offer_schedule(null);
    return result;
end $$;
