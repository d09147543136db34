-- What a battery does in a year with a share of its capacity left.
create type util.battery_year as (
    capacity_share double precision, savings_pln double precision, discharge_mwh double precision
);

-- A JSON list of such years as an array; null stays null.
create function util.battery_years(years jsonb)
returns util.battery_year[]
language sql stable strict
return array(select y from jsonb_populate_recordset(null::util.battery_year, years) as y);

-- Returns a simulation's year. cost_without_pln is util.reference_cost_pln over the same period.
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
        util.yearly_discharge_mwh(result, p)
    );
end $$;

-- The battery with a share of its capacity left. Its power does not degrade.
create function util.degraded(p params.parameter_set, capacity_share double precision)
returns params.parameter_set
language plpgsql immutable as $$
begin
    p.emax := p.emax * capacity_share;
    p.c_rate_ch := p.c_rate_ch / capacity_share;
    p.c_rate_dis := p.c_rate_dis / capacity_share;
    return p;
end $$;

-- The battery's year at some shares of its capacity. Under a planned strategy flow_mwh holds a
-- schedule for each share, one after the other; under a rule it is null.
create function util.degraded_years(
    steps util.base_step[], p params.parameter_set, shares double precision[],
    flow_mwh double precision[], cost_without_pln double precision
)
returns util.battery_year[]
language plpgsql stable as $$
declare
    length integer := cardinality(steps);
    smaller params.parameter_set;
    point util.battery_year;
    points util.battery_year[] := '{}';
begin
    for i in 1..cardinality(shares) loop
        smaller := util.degraded(p, shares[i]);
        point := util.battery_year_of(
            util.replay(steps, smaller, flow_mwh[(i - 1) * length + 1:i * length]), smaller,
            cost_without_pln
        );
        point.capacity_share := shares[i];
        points := points || point;
    end loop;
    return points;
end $$;

-- A rule's year at the least capacity that the battery comes to, and half way there. Empty where
-- degradation cannot matter, and under a planned strategy, which needs schedules for it.
create function util.degraded_years(
    steps util.base_step[], p params.parameter_set, cost_without_pln double precision,
    yearly_discharge_mwh double precision
)
returns util.battery_year[]
language sql stable
begin atomic
    select util.degraded_years(steps, p, case
        when p.emax = 0 or lowest.share = 1 or util.is_scheduled(p) then '{}'
        when lowest.share > 0.9 then array[lowest.share]
        else array[lowest.share, (1 + lowest.share) / 2]
    end, null, cost_without_pln)
    from (
        select greatest(0.01, min(capacity_share)) as share
        from util.battery_life(p, yearly_discharge_mwh)
    ) as lowest;
end;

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
