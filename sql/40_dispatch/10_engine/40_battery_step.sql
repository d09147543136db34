-- A track after one step. kept_mwh is the state of charge after self-discharge, before any flow.
create type util.track_state as (
    soc_mwh double precision,
    kept_mwh double precision,
    charge_mwh double precision,
    discharge_mwh double precision
);

-- The state of a track that has no size. Choosing it lets the planner skip the track's steps.
create function util.no_track()
returns util.track_state
language sql immutable
return (0, 0, 0, 0)::util.track_state;

-- The only place where a battery moves. The requests are util.request's fields, passed one by one:
-- unpacking composite arguments would double the time of a step.
create function util.battery_step(
    previous util.track_state,
    retention double precision, topped_up_mwh double precision,
    initial_mwh double precision, min_mwh double precision, max_mwh double precision,
    eta_ch double precision, eta_dis double precision,
    charge_firm double precision, charge_further double precision,
    charge_until double precision, charge_when double precision,
    discharge_firm double precision, discharge_further double precision,
    discharge_until double precision, discharge_when double precision
)
returns util.track_state
language plpgsql immutable parallel safe as $$
declare
    kept double precision :=
        topped_up_mwh + (coalesce(previous.soc_mwh, initial_mwh) - topped_up_mwh) * retention;
    flow double precision;
begin
    -- A null condition is none: greatest and least skip it, and no test of it is true.
    -- 1e-12 keeps a state that sits on a threshold past it.
    if discharge_firm > 0 or discharge_further > 0 then
        flow := greatest(
            least(discharge_firm, (kept - min_mwh) * eta_dis),
            case when kept < discharge_when - 1e-12 then 0
                else least(discharge_further, (kept - greatest(min_mwh, discharge_until)) * eta_dis)
            end
        );
        if flow > 1e-13 then
            return (greatest(min_mwh, kept - flow / eta_dis), kept, 0::double precision, flow)
                ::util.track_state;
        end if;
    end if;
    if charge_firm > 0 or charge_further > 0 then
        flow := greatest(
            0,
            least(charge_firm, (max_mwh - kept) / eta_ch),
            case when kept > charge_when + 1e-12 then 0
                else least(charge_further, (least(max_mwh, charge_until) - kept) / eta_ch)
            end
        );
        return (least(max_mwh, kept + flow * eta_ch), kept, flow, 0::double precision)
            ::util.track_state;
    end if;
    return (kept, kept, 0::double precision, 0::double precision)::util.track_state;
end $$;

-- Used as a window function in time order, this gives a track's state in every step.
-- noqa: disable=LT01
create aggregate util.track(
    double precision, double precision, double precision, double precision, double precision,
    double precision, double precision, double precision, double precision, double precision,
    double precision, double precision, double precision, double precision, double precision
) (sfunc = util.battery_step, stype = util.track_state);
