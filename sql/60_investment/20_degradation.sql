-- What a battery does in a year with a share of its capacity left.
create type util.battery_year as (
    capacity_share double precision, savings_pln double precision, discharge_mwh double precision
);

-- A simulation's year. cost_without_pln is util.cost_pln of 'without_battery' over the same period,
-- which is the same for every battery.
create function util.battery_year_of(
    result util.summary_step[], p params.parameter_set, cost_without_pln double precision
)
returns util.battery_year
language plpgsql stable set work_mem = '128MB' as $$
declare
    years double precision := util.years(result);
    cost_pln double precision :=
        util.cost_pln(util.bill(result, p, '{with_battery}'), p, 'with_battery');
begin
    return (
        1::double precision, (cost_without_pln - cost_pln) / years,
        (select sum(discharge_mwh) from unnest(result)) / years
    );
end $$;

-- False for a strategy that replays a schedule, which fits one size only. Its fade is scaled.
create function util.can_simulate_fade(p params.parameter_set)
returns boolean
language sql immutable
return not util.is_scheduled(p);

-- The year simulated again at the least capacity that the battery comes to, and half way there.
-- Power does not fade. Empty where fade is to be scaled, or cannot matter.
create function util.faded_years(
    steps util.base_step[], p params.parameter_set, cost_without_pln double precision,
    yearly_discharge_mwh double precision
)
returns util.battery_year[]
language plpgsql stable as $$
declare
    lowest double precision := (
        select greatest(0.01, min(capacity_share)) from util.battery_life(p, yearly_discharge_mwh)
    );
    share double precision;
    smaller params.parameter_set := p;
    point util.battery_year;
    points util.battery_year[] := '{}';
begin
    if p.emax = 0 or lowest = 1 or not util.can_simulate_fade(p) then
        return points;
    end if;
    foreach share in array case when lowest > 0.9 then array[lowest] else array[lowest, (1 + lowest) / 2] end
    loop
        smaller.emax := p.emax * share;
        smaller.c_rate_ch := p.c_rate_ch / share;
        smaller.c_rate_dis := p.c_rate_dis / share;
        point := util.battery_year_of(util.simulate(steps, smaller), smaller, cost_without_pln);
        point.capacity_share := share;
        points := points || point;
    end loop;
    return points;
end $$;

-- The year at any share: linear between those known, and down to nothing at no capacity.
create function util.year_at(known util.battery_year[], share double precision)
returns util.battery_year
language plpgsql immutable as $$
declare
    below util.battery_year := (0, 0, 0);
    above util.battery_year;
    point util.battery_year;
    part double precision;
begin
    foreach point in array known loop
        if point.capacity_share < share and point.capacity_share > below.capacity_share then
            below := point;
        elsif point.capacity_share >= share
            and (point.capacity_share >= above.capacity_share) is not true then
            above := point;
        end if;
    end loop;
    part := (share - below.capacity_share) / (above.capacity_share - below.capacity_share);
    return (
        share, below.savings_pln + part * (above.savings_pln - below.savings_pln),
        below.discharge_mwh + part * (above.discharge_mwh - below.discharge_mwh)
    );
end $$;
